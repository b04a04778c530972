import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { identity, newFolder, startNginx } from "./programs.js";

const files = newFolder();
for (const megabytes of [1, 1000]) {
  writeFileSync(join(files, `${megabytes}`), "");
  truncateSync(join(files, `${megabytes}`), megabytes * 1e6);
}
const nginx = await startNginx(`root ${files}; dav_methods PUT; client_max_body_size 0;`);
const program = fileURLToPath(new URL("transfer.ts", import.meta.url));

for (const protocol of ["HTTP/1.1", "HTTP/2"]) {
  for (const direction of ["down", "up"]) {
    test(`1 GB ${direction} over ${protocol} adds under 150 MB`, async (context) => {
      const task = JSON.stringify({
        baseUrl: nginx.secure,
        ca: identity.cert,
        http2: protocol === "HTTP/2",
        direction,
      });
      const { stdout } = await promisify(execFile)(process.execPath, [...process.execArgv, program, task]);
      context.diagnostic(`${stdout.trim()} MB`);
      assert.ok(Number.parseFloat(stdout) < 150, stdout);
    });
  }
}
