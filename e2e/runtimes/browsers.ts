import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { scratch } from "../../tools/packed.js";

export type Browser = "chromium" | "firefox";

const chromiumFlags = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  // It does not start as root otherwise.
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];

const firefoxPreferences = {
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "toolkit.telemetry.enabled": false,
  "termsofuse.bypassNotification": true,
  "browser.shell.checkDefaultBrowser": false,
  "browser.startup.homepage_override.mstone": "ignore",
};

/** The command that starts each browser, with a new profile and with no way to look up a name. */
const commands: Record<Browser, (profile: string) => string[]> = {
  chromium: (profile) => ["chromium", ...chromiumFlags, `--user-data-dir=${profile}`],
  firefox(profile) {
    const lines = Object.entries(firefoxPreferences).map(
      ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
    );
    writeFileSync(join(profile, "user.js"), lines.join("\n"));
    return ["firefox-esr", "--headless", "--no-remote", "--profile", profile];
  },
};

/** Opens a page, and resolves to the JSON that it posts to the URL in its `report` parameter. */
export async function reportOfPage<Report>(browser: Browser, page: string, signal: AbortSignal): Promise<Report> {
  const collector = createServer();
  await once(collector.listen(0, "127.0.0.1"), "listening");
  const url = new URL(page);
  url.searchParams.set("report", `http://127.0.0.1:${(collector.address() as AddressInfo).port}`);

  const profile = scratch();
  const [command, ...flags] = commands[browser](profile);
  const env = { PATH: process.env.PATH, HOME: profile };
  // In a process group of its own, so that its helpers end with it.
  const child = spawn(command, [...flags, url.href], { env, stdio: "ignore", detached: true });
  child.on("error", (error) => collector.emit("error", new Error(`${command} did not start: ${error.message}`)));
  child.on("exit", (code) => collector.listening && collector.emit("error", new Error(`${command} ended: ${code}`)));
  try {
    const [request] = await once(collector, "request", { signal });
    return (await json(request)) as Report;
  } finally {
    collector.close().closeAllConnections();
    if (child.pid && child.exitCode === null) process.kill(-child.pid, "SIGKILL");
  }
}
