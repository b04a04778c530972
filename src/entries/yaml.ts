export { yaml } from "../serializers/yaml.js";
