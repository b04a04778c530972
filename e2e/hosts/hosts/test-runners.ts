import type { TestContext } from "node:test";
import { App } from "../app.js";
import { addChecks, assertPassed, everything, type Limits } from "../checking.js";
import type { Result } from "../checks/check.js";
import { basics, optionalPeers } from "../packages.js";

/** Runs Jest or Vitest, whose reports have one form. */
async function resultsOf(app: App, ...command: [string, ...string[]]): Promise<Result[]> {
  app.write("report.json", '{ "testResults": [] }');
  const crash = await app.run(...command, "--outputFile=report.json").then(
    () => undefined,
    (error) => error,
  );
  const results: Result[] = JSON.parse(app.read("report.json"))
    .testResults.flatMap(({ assertionResults }) => assertionResults)
    .map(({ title, failureMessages }) => ({ name: title, failure: failureMessages[0] }));
  if (crash && !results.some(({ failure }) => failure)) throw crash;
  return results;
}

/** Under jsdom's `browser` condition, the bson package offers only ESM. */
const commonJsInJsdom: Limits = { "restface/bson": /bson\.mjs/ };

/** happy-dom's `fetch` and jsdom's XMLHttpRequest hide Set-Cookie, as a browser does. */
const withHiddenCookies: Limits = { "restface/cookies": /expected "session=1"/ };

function jest(version: string) {
  return async (context: TestContext): Promise<void> => {
    const app = new App(`jest-${version}`, "apps/jest");
    await app.install(
      ...basics,
      ...optionalPeers,
      `jest@${version}`,
      `jest-environment-jsdom@${version}`,
      "whatwg-fetch@3.6.20",
    );
    await addChecks(app, everything);
    for (const environment of ["node", "jsdom"]) {
      const jest = ["node_modules/jest/bin/jest.js", "--json", "--runInBand", `--env=${environment}`];
      await context.test(`CommonJS in ${environment}`, async (context) => {
        const results = await resultsOf(app, "node", ...jest, "commonjs", "fake-timers");
        assertPassed(context, results, environment === "jsdom" ? commonJsInJsdom : {});
      });
      await context.test(`ESM in ${environment}`, async (context) => {
        assertPassed(context, await resultsOf(app, "node", "--experimental-vm-modules", ...jest, "esm/"));
      });
    }
    for (const [polyfill, limits] of Object.entries({
      "whatwg-fetch": withHiddenCookies,
      "cross-fetch/polyfill": {},
    })) {
      await context.test(`jsdom with ${polyfill}`, async (context) => {
        const results = await resultsOf(app, "jest", "commonjs", "--json", "--env=jsdom", `--setupFiles=${polyfill}`);
        assertPassed(context, results, { ...commonJsInJsdom, ...limits });
      });
    }
  };
}

export const jest29 = jest("29.7.0");
export const jest30 = jest("30.5.2");

export async function vitest(context: TestContext): Promise<void> {
  const app = new App("vitest");
  await app.install(...basics, ...optionalPeers, "vitest@4.1.12", "jsdom@26.1.0", "happy-dom@20.14.6");
  await addChecks(app, everything);
  for (const setting of [
    "--environment=node",
    "--environment=jsdom",
    "--environment=happy-dom",
    "--pool=vmThreads --environment=jsdom",
  ]) {
    await context.test(setting, async (context) => {
      const results = await resultsOf(app, "vitest", "run", "--reporter=json", ...setting.split(" "));
      assertPassed(context, results, setting.endsWith("happy-dom") ? withHiddenCookies : {});
    });
  }
}
