import { readFileSync } from "node:fs";
import { type Browser, reportOfPage } from "./browsers.js";
import type { StubServer } from "./stub-server.js";
import type { Result } from "./suite/protocol.js";

const page = `<!doctype html>
  <script type="module">
    const uncaught = [];
    const note = (reason) => uncaught.push({ name: "nothing is left uncaught", failure: String(reason) });
    addEventListener("error", ({ error }) => note(error));
    addEventListener("unhandledrejection", ({ reason }) => note(reason));
    const results = await import("./suite.js").then((suite) => suite.runSuite()).catch((error) => (note(error), []));
    const report = new URLSearchParams(location.search).get("report");
    fetch(report, { method: "POST", body: JSON.stringify([...results, ...uncaught]) });
  </script>`;

/** Runs the suite in a page of the server `home`. */
export function inBrowser(browser: Browser) {
  return (program: string, signal: AbortSignal, home: StubServer): Promise<Result[]> => {
    home.files.set("/app/page", { type: "text/html", text: page });
    home.files.set("/app/suite.js", { type: "text/javascript", text: readFileSync(program, "utf8") });
    return reportOfPage(browser, `${home.origin}/app/page`, signal);
  };
}
