import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import type { Result } from "./suite/protocol.js";

/** Runs the suite in a page of the origin `home`. */
export async function inChromium(program: string, signal: AbortSignal, home: string): Promise<Result[]> {
  const browser = await chromium.launch({
    executablePath: findOnPath("chromium"),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--no-first-run",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
  try {
    const page = await browser.newPage();
    await page.goto(`${home}/app/page`);
    // Not served through page.route(), which makes Playwright answer preflights in the server's place.
    const source = JSON.stringify(readFileSync(program, "utf8"));
    const url = `URL.createObjectURL(new Blob([${source}], { type: "text/javascript" }))`;
    return await new Promise((resolve, reject) => {
      signal.throwIfAborted();
      signal.addEventListener("abort", reject);
      page.on("pageerror", reject);
      page.evaluate<Result[]>(`import(${url}).then((suite) => suite.runSuite())`).then(resolve, reject);
    });
  } finally {
    await browser.close();
  }
}

function findOnPath(name: string): string {
  const files = (process.env.PATH ?? "").split(delimiter).map((directory) => join(directory, name));
  const file = files.find((candidate) => existsSync(candidate));
  if (!file) throw new Error(`${name} is not on PATH: install it first`);
  return file;
}
