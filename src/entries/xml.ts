export { xml } from "../serializers/xml/xml.js";
