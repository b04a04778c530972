// Runs one of the servers until Ctrl+C, to try calls by hand: tsx e2e/live/serve.ts gitea|kubernetes
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "../../tools/packed.js";
import { startGitea } from "./gitea-server.js";
import { startKubernetes } from "./kubernetes-server.js";

const start = { gitea: startGitea, kubernetes: startKubernetes }[process.argv[2]];
if (!start) throw new Error("name the server: gitea or kubernetes");
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit());

const { env, documents } = await start();
const folder = scratch();
for (const [name, text] of Object.entries(documents)) writeFileSync(join(folder, `${name}.json`), text);
for (const [name, value] of Object.entries({ ...env, DOCUMENTS: folder })) console.log(`export ${name}="${value}"`);
setInterval(() => {}, 60_000);
