import { execFileSync } from "node:child_process";
import { chownSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { programPath } from "../../tools/programs.js";
import { freePort, isListening, startServer } from "../support/processes.js";
import type { LiveServer } from "./live-server.js";

const nobody = 65534;
const username = "owner";
const password = "a password for this test";

/** It has no SSH server, no scheduled jobs, no update check and no avatars from elsewhere. */
const settingsFor = (folder: string, port: number): string => `
WORK_PATH = ${folder}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
DOMAIN = 127.0.0.1
ROOT_URL = http://127.0.0.1:${port}/
OFFLINE_MODE = true
DISABLE_SSH = true
[database]
DB_TYPE = sqlite3
[security]
INSTALL_LOCK = true
[cron]
ENABLED = false
[cron.update_checker]
ENABLED = false
[actions]
ENABLED = false
[repository]
DISABLE_MIGRATIONS = true
[mirror]
ENABLED = false
[webhook]
ALLOWED_HOST_LIST = loopback
[log]
LEVEL = Warn
`;

/** An empty Gitea on SQLite, with one administrator. */
export async function startGitea(): Promise<LiveServer> {
  const folder = mkdtempSync(join(tmpdir(), "restface-gitea-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  const port = await freePort();
  const settings = join(folder, "app.ini");
  writeFileSync(settings, settingsFor(folder, port));

  // Gitea does not run as root, and another user may be unable to read this repository.
  const gitea = join(folder, "gitea");
  copyFileSync(programPath("gitea"), gitea);
  const user = process.getuid?.() === 0 ? { uid: nobody, gid: nobody } : undefined;
  if (user) for (const path of [folder, settings]) chownSync(path, nobody, nobody);
  const options = { ...user, cwd: folder, env: { PATH: process.env.PATH, HOME: folder } };

  const run = (...parameters: string[]) =>
    execFileSync(gitea, ["--config", settings, ...parameters], { ...options, encoding: "utf8" });
  run("migrate");
  const account = ["--username", username, "--password", password, "--email", "owner@example.com"];
  run("admin", "user", "create", "--admin", ...account);
  const token = run("admin", "user", "generate-access-token", "--username", username, "--raw").trim();

  const server = await startServer(gitea, ["--config", settings, "web"], () => isListening(port), options);
  const origin = `http://127.0.0.1:${port}`;
  return {
    processes: [server],
    env: { GITEA_URL: origin, GITEA_TOKEN: token, GITEA_USERNAME: username, GITEA_PASSWORD: password },
    documents: { gitea: await (await fetch(`${origin}/swagger.v1.json`)).text() },
  };
}
