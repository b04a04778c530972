export { tracing } from "../middleware/tracing.js";
