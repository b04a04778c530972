import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agent, fetch } from "undici";
import { selfSigned } from "../../test/support/certificates.js";
import { scratch } from "../../tools/packed.js";
import { programPath } from "../../tools/programs.js";
import { freePorts, isListening, startServer } from "../support/processes.js";
import type { LiveServer } from "./live-server.js";

const flagsOf = (settings: object): string[] => Object.entries(settings).map(([name, value]) => `--${name}=${value}`);

/** A bare kube-apiserver on etcd, with a token file. No controller and no node runs, so objects are only stored. */
export async function startKubernetes(): Promise<LiveServer> {
  const cwd = scratch();
  const [clientPort, peerPort, port] = await freePorts(3);
  const [clientUrl, peerUrl] = [clientPort, peerPort].map((each) => `http://127.0.0.1:${each}`);
  const origin = `https://127.0.0.1:${port}`;

  const etcdFlags = flagsOf({
    "listen-client-urls": clientUrl,
    "advertise-client-urls": clientUrl,
    "listen-peer-urls": peerUrl,
    "initial-advertise-peer-urls": peerUrl,
    "initial-cluster": `default=${peerUrl}`,
  });
  const etcd = await startServer(programPath("etcd"), etcdFlags, () => isListening(clientPort), { cwd, env: {} });

  const token = randomUUID();
  const { key, cert } = selfSigned("kube-apiserver");
  const files = { "key.pem": key, "cert.pem": cert, "tokens.csv": `${token},admin,1,system:masters\n` };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);

  const dispatcher = new Agent({ connect: { ca: cert } });
  const get = (path: string) => fetch(origin + path, { dispatcher, headers: { authorization: `Bearer ${token}` } });
  const isReady = async () => (await isListening(port)) && (await (await get("/readyz")).text()) === "ok";
  const flags = flagsOf({
    "etcd-servers": clientUrl,
    "bind-address": "127.0.0.1",
    "advertise-address": "127.0.0.1",
    "secure-port": port,
    // The default one does not take a loopback address.
    "endpoint-reconciler-type": "none",
    "service-cluster-ip-range": "127.0.1.0/24",
    "tls-cert-file": "cert.pem",
    "tls-private-key-file": "key.pem",
    "token-auth-file": "tokens.csv",
    "authorization-mode": "RBAC",
    "service-account-issuer": origin,
    "service-account-key-file": "cert.pem",
    "service-account-signing-key-file": "key.pem",
  });
  const server = await startServer(programPath("kube-apiserver"), flags, isReady, { cwd, env: {} });

  const documentAt = async (path: string) => (await get(`/openapi/v3/${path}`)).text();
  const documents = { core: await documentAt("api/v1"), apps: await documentAt("apis/apps/v1") };
  await dispatcher.close();
  return {
    processes: [etcd, server],
    env: { KUBERNETES_URL: origin, KUBERNETES_TOKEN: token, NODE_EXTRA_CA_CERTS: join(cwd, "cert.pem") },
    documents,
  };
}
