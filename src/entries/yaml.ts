export { yaml } from "../serializers/yaml/yaml.js";
