export { xml } from "../serializers/xml.js";
export type { XmlOptions } from "../serializers/xml-tree.js";
