export { bson } from "../serializers/bson.js";
