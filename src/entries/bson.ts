export { bson } from "../serializers/bson/bson.js";
