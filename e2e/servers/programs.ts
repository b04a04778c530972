import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { selfSigned } from "../../test/support/certificates.js";
import { freePort, freePorts, isListening, startServer } from "../support/processes.js";

export const identity = selfSigned("nginx");

/** A folder for a server's files, which goes when the tests end. */
export function newFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "restface-servers-"));
  process.on("exit", () => rmSync(folder, { recursive: true }));
  return folder;
}

/** Debian's nginx, with one site on a plain port and on a TLS one that offers HTTP/2. `site` is its directives. */
export async function startNginx(site: string) {
  const folder = newFolder();
  const [plainPort, securePort] = await freePorts(2);
  const temporaryPaths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((use) => `${use}_temp_path ${use};`);
  writeFileSync(join(folder, "identity.pem"), identity.key + identity.cert);
  writeFileSync(
    join(folder, "nginx.conf"),
    `daemon off;
     master_process off;
     pid nginx.pid;
     events { worker_connections 2048; }
     http {
       ${temporaryPaths.join("\n")}
       log_format brief "$connection $server_protocol $request_uri";
       access_log access.log brief;
       server {
         listen 127.0.0.1:${plainPort};
         listen 127.0.0.1:${securePort} ssl http2;
         ssl_certificate identity.pem;
         ssl_certificate_key identity.pem;
         ${site}
       }
     }`,
  );
  await start("nginx", ["-p", folder, "-c", "nginx.conf", "-e", "stderr"], securePort);
  return {
    plain: `http://127.0.0.1:${plainPort}`,
    secure: `https://127.0.0.1:${securePort}`,
    securePort,
    /** The requests whose path starts like this, once there are at least `count`: nginx logs after it responds. */
    async served(start: string, count: number) {
      for (let tries = 0; ; tries++) {
        const lines = readFileSync(join(folder, "access.log"), "utf8").split("\n");
        const found = lines.map((line) => line.split(" ")).filter(([, , path]) => path?.startsWith(start));
        if (found.length >= count || tries > 100)
          return found.map(([connection, protocol, path]) => ({ connection, protocol, path }));
        await sleep(50);
      }
    },
  };
}

/** Debian's tinyproxy. As it is usually set up, it allows CONNECT to one TLS port alone. Returns its host and port. */
export async function startTinyproxy(connectPort: number, settings = ""): Promise<string> {
  const file = join(newFolder(), "tinyproxy.conf");
  const port = await freePort();
  writeFileSync(file, `Listen 127.0.0.1\nPort ${port}\nLogLevel Critical\nConnectPort ${connectPort}\n${settings}\n`);
  await start("tinyproxy", ["-d", "-c", file], port);
  return `127.0.0.1:${port}`;
}

async function start(command: string, parameters: string[], port: number): Promise<void> {
  // Debian keeps nginx where only root looks for programs.
  const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
  await startServer(command, parameters, () => isListening(port), { env });
}
