export { xml } from "../serializers/xml.js";
