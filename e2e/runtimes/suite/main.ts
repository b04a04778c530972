import "./requests.js";
import "./responses.js";
import "./failures.js";
import "./redirects.js";
import "./uploads.js";
import "./streams.js";
import "./middleware.js";
import "./entries.js";
import "./browser.js";
import "./worker.js";

export { runSuite } from "./runner.js";
