// What a large draft costs an app that makes one call.
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { bundle } from "../bundle.js";
import type { Figure } from "../measures.js";
import { median, medianRatio } from "../timing.js";
import { editorOf } from "./editor.js";
import { compile, draft, github, runNode, stripe, workspace } from "./workspace.js";

const customer = {
  id: "cus_1",
  object: "customer",
  address: { city: "Oslo", country: "NO", line1: null, line2: null, postal_code: null, state: null },
  balance: 0,
  created: 1_700_000_000,
  default_source: null,
  discount: null,
  email: "buyer@example.com",
  invoice_settings: { custom_fields: null, default_payment_method: null, footer: null, rendering_options: null },
  livemode: false,
  metadata: { plan: "basic" },
  preferred_locales: ["nb"],
  tax_exempt: "none",
};

/** One app, written for Stripe's draft and for the stripe package. */
const stripeApps = (port: number): string[] =>
  [
    `import { ApiClient } from "./stripe/index.js";
     const client = new ApiClient({ baseUrl: "http://127.0.0.1:${port}" }, { bearerAuth: "key" });
     const customer = await client.v1().customers().post({ email: "${customer.email}" }).fetchValue();`,
    `import Stripe from "stripe";
     const client = new Stripe("key", { protocol: "http", host: "127.0.0.1", port: ${port}, telemetry: false });
     const customer = await client.customers.create({ email: "${customer.email}" });`,
  ].map((call) => `${call}\nif (customer.email !== "${customer.email}") throw new Error("the call went wrong");\n`);

/** Runs our job and theirs in turns. Each returns the milliseconds of CPU that it took. */
async function compare(name: string, jobs: (() => number | Promise<number>)[], rounds: number): Promise<Figure[]> {
  const [ours, theirs] = [Array.of<number>(), Array.of<number>()];
  for (let round = 0; round < rounds; round++) {
    ours.push(await jobs[0]());
    theirs.push(await jobs[1]());
  }
  return [
    { name: `${name}, ms of CPU`, value: median(ours) },
    { name: "÷ the same with the `stripe` package", value: medianRatio(ours, theirs) },
  ];
}

/** The whole life of a process. The draft is compiled file by file, and is not bundled. */
export async function startFigures(): Promise<Figure[]> {
  await draft(stripe, "stripe");
  await compile("--noCheck", "stripe/index.ts");
  const server = createServer((_, response) => {
    response.setHeader("content-type", "application/json").end(JSON.stringify(customer));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");

  const report = `const { user, system } = process.cpuUsage(); console.log((user + system) / 1000);`;
  const jobs = stripeApps((server.address() as AddressInfo).port).map((app, index) => {
    writeFileSync(join(workspace, `start-${index}.js`), app + report);
    return async () => Number(await runNode(`start-${index}.js`));
  });
  return compare("importing Stripe's draft and calling once", jobs, 15);
}

/** Minified and gzipped, for a browser. */
async function kilobytesOf(folder: string, ...flags: string[]): Promise<number> {
  await draft(github, folder, ...flags);
  const app = `import { ApiClient } from "./${folder}/index.js";
    console.log(await new ApiClient().repos("octocat", "hello").issues().get().fetchValue());`;
  return (await bundle(app, workspace)).gzippedBytes / 1000;
}

export async function bundleFigures(): Promise<Figure[]> {
  return [{ name: "a bundle of GitHub's draft, restface and zod, kB", value: await kilobytesOf("github") }];
}

export async function typesOnlyFigures(): Promise<Figure[]> {
  return [{ name: "the same with `--types-only`, kB", value: await kilobytesOf("github-types", "--types-only") }];
}

/** The draft's source is part of the app's project. */
export async function editorFigures(): Promise<Figure[]> {
  await draft(stripe, "stripe");
  const edits = stripeApps(9).map((app, index) => editorOf(join(workspace, `edit-${index}.ts`), app));
  for (let round = 0; round < 5; round++) for (const edit of edits) edit();
  return compare("one edit in an editor, with Stripe's draft", edits, 21);
}
