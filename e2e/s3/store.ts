import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer, request as forward, type IncomingHttpHeaders, type OutgoingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import aws4 from "aws4";
import S3rver from "s3rver";
import { scratch } from "../../tools/packed.js";

/** s3rver knows one account. */
export const credentials = { accessKeyId: "S3RVER", secretAccessKey: "S3RVER" };

/** A request as it came off the wire. */
export interface Seen {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

export interface Reply {
  status: number;
  headers?: OutgoingHttpHeaders;
  body?: string;
}

export interface Store {
  url: string;
  /** Every request whose signature held. */
  seen: Seen[];
  /** Answers in s3rver's place, where it returns a reply: for faults, and for what s3rver lacks. */
  intercept: ((request: Seen) => Reply | undefined) | undefined;
  stop(): Promise<void>;
}

export function errorXml(code: string): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n<Error><Code>${code}</Code><RequestId>R1</RequestId></Error>`;
}

/** Starts s3rver on loopback. It takes any version 4 signature, so a gateway before it checks each against aws4. */
export async function startStore(): Promise<Store> {
  const s3rver = new S3rver({ address: "127.0.0.1", port: 0, silent: true, vhostBuckets: false, directory: scratch() });
  const { port } = await s3rver.run();
  const gateway = createServer(async (incoming, response) => {
    const { method = "", url = "", headers } = incoming;
    const body = await buffer(incoming).catch(() => undefined);
    if (!body) return;
    const request = { method, url, headers, body };
    const rejection = rejectionOf(request);
    if (!rejection) store.seen.push(request);
    const reply = rejection ?? store.intercept?.(request);
    if (reply) {
      response.writeHead(reply.status, reply.headers).end(reply.body);
      return;
    }
    forward({ host: "127.0.0.1", port, method, path: url, headers, agent: false }, (upstream) => {
      upstream.pipe(response.writeHead(upstream.statusCode ?? 502, upstream.headers));
    }).end(body);
  });
  await once(gateway.listen(0, "127.0.0.1"), "listening");
  const store: Store = {
    url: `http://127.0.0.1:${(gateway.address() as AddressInfo).port}`,
    seen: [],
    intercept: undefined,
    async stop() {
      gateway.close().closeAllConnections();
      await s3rver.close();
    },
  };
  return store;
}

/** The checks that S3 makes of a request, and s3rver does not. */
function rejectionOf(request: Seen): Reply | undefined {
  const { headers, body } = request;
  const rejection = (status: number, code: string): Reply => ({ status, body: errorXml(code) });
  if (headers["transfer-encoding"]) return rejection(411, "MissingContentLength");
  if (headers.authorization !== authorizationByAws4(request)) return rejection(403, "SignatureDoesNotMatch");
  const hashes = ["UNSIGNED-PAYLOAD", createHash("sha256").update(body).digest("hex")];
  return hashes.includes(`${headers["x-amz-content-sha256"]}`)
    ? undefined
    : rejection(400, "XAmzContentSHA256Mismatch");
}

/** Signs what arrived: the headers that the client says it signed, and those that it had to. */
function authorizationByAws4({ method, url, headers }: Seen): string {
  const [, region, names] = /\/\d{8}\/([^/]+)\/.* SignedHeaders=([^,]+)/.exec(headers.authorization ?? "") ?? [];
  assert.ok(names, "the request is not signed");
  const signed = Object.entries(headers).filter(
    ([name]) => names.split(";").includes(name) || name === "host" || name.startsWith("x-amz-"),
  );
  const request = { service: "s3", region, method, path: url, headers: Object.fromEntries(signed) };
  return aws4.sign(request, credentials).headers.Authorization;
}
