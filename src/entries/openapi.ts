export { type Drift, findDrift } from "../openapi/drift/find-drift.js";
