// Checks restface against public test data, read where it lies: npm run conformance -- DIRECTORY
import { deepStrictEqual, ok, throws } from "node:assert";
import { readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { RestClient } from "restface";
// The data tests plain expansion, which lies below the rules of the public template().
import { expandTemplate } from "../src/url/uri-template.js";
import { checkCache } from "./conformance-cache.js";

type Check = [name: string, run: () => unknown];

interface TemplateGroup {
  variables: object;
  testcases: [template: string, expected: string | string[] | false][];
}

function jsonFiles(directory: string): string[] {
  return readdirSync(directory).filter((name) => name.endsWith(".json"));
}

function* templateChecks(directory: string): Generator<Check> {
  for (const file of jsonFiles(directory)) {
    const groups: Record<string, TemplateGroup> = JSON.parse(readFileSync(join(directory, file), "utf8"));
    for (const { variables, testcases } of Object.values(groups)) {
      for (const [template, expected] of testcases) {
        const expand = (): string => expandTemplate(template, variables);
        yield [
          `${file} ${template}`,
          () =>
            expected === false
              ? throws(expand, { code: "usage" })
              : ok([expected].flat().includes(expand()), `gave ${expand()}, not ${expected}`),
        ];
      }
    }
  }
}

function* jsonChecks(directory: string, client: RestClient): Generator<Check> {
  for (const file of jsonFiles(directory)) {
    const bytes = readFileSync(join(directory, file));
    const echoed = client.request().post().bytes(bytes).receive().asJson(200);
    yield [file, async () => deepStrictEqual(await echoed.fetchValue(), JSON.parse(bytes.toString()))];
  }
}

async function report(suite: string, checks: Iterable<Check>): Promise<void> {
  let passed = 0;
  let failed = 0;
  for (const [name, run] of checks) {
    try {
      await run();
      passed++;
    } catch (error) {
      failed++;
      console.error(`${name}: ${error}`);
    }
  }
  console.log(`${suite}: ${passed} passed, ${failed} failed`);
  if (failed || !passed) process.exitCode = 1;
}

const [directory] = process.argv.slice(2);
if (!directory) throw new Error("name the directory that holds uritemplate-test, json-test-suite and cache-tests");

const echo = createServer((request, response) => request.pipe(response));
await new Promise<void>((resolve) => echo.listen(0, "127.0.0.1", resolve));
const client = new RestClient({ baseUrl: `http://127.0.0.1:${(echo.address() as AddressInfo).port}` });
await report("uritemplate-test", templateChecks(join(directory, "uritemplate-test")));
await report("json-test-suite", jsonChecks(join(directory, "json-test-suite"), client));
echo.close();
if (!(await checkCache(join(directory, "cache-tests")))) process.exitCode = 1;
