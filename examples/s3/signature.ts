import { createHash, createHmac } from "node:crypto";
import { type HttpRequest, type Middleware, sign } from "restface";

/** An access key. A temporary one has a session token too. */
export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string | undefined;
}

const algorithm = "AWS4-HMAC-SHA256";

/** Signs each attempt by AWS Signature Version 4, as S3 has it. It never opens a stream, so one of any size streams. */
export function signatureV4(
  region: string,
  credentials: Credentials | (() => Credentials | Promise<Credentials>),
): Middleware {
  return sign(
    async (request) => {
      const current = typeof credentials === "function" ? await credentials() : credentials;
      return { headers: signatureHeaders(request, region, current) };
    },
    { body: false },
  );
}

function signatureHeaders(request: HttpRequest, region: string, credentials: Credentials): Record<string, string> {
  const { accessKeyId, secretAccessKey, sessionToken } = credentials;
  const url = new URL(request.url);
  const time = new Date().toISOString().replace(/[-:]|\.\d+/g, "");
  const scope = [time.slice(0, "YYYYMMDD".length), region, "s3", "aws4_request"];
  const payloadHash = payloadHashOf(request);
  const added = {
    "x-amz-date": time,
    "x-amz-content-sha256": payloadHash,
    ...(sessionToken && { "x-amz-security-token": sessionToken }),
  };

  // The transport adds Host later, from the same URL.
  const headers = Object.entries({ ...request.headers, ...added, host: url.host })
    .filter(([name]) => isSigned(name))
    .sort(byName);
  const headerNames = headers.map(([name]) => name).join(";");
  const canonicalRequest = [
    request.method,
    encodeKey(decodeURIComponent(url.pathname)),
    canonicalQuery(url),
    headers.map(([name, value]) => `${name}:${value.replace(/\s+/g, " ")}\n`).join(""),
    headerNames,
    payloadHash,
  ].join("\n");

  const stringToSign = [algorithm, time, scope.join("/"), sha256(canonicalRequest)].join("\n");
  const signingKey = scope.reduce(hmac, Buffer.from(`AWS4${secretAccessKey}`));
  const fields = [
    `Credential=${accessKeyId}/${scope.join("/")}`,
    `SignedHeaders=${headerNames}`,
    `Signature=${hmac(signingKey, stringToSign).toString("hex")}`,
  ];
  return { ...added, authorization: `${algorithm} ${fields.join(", ")}` };
}

/** Bytes in memory are hashed. For a stream, S3 lets TLS vouch for the body. */
function payloadHashOf({ body = new Uint8Array() }: HttpRequest): string {
  return "open" in body ? "UNSIGNED-PAYLOAD" : sha256(body);
}

/** What S3 requires to be signed, and what describes the body. A proxy may change the rest. */
function isSigned(name: string): boolean {
  return name === "host" || name.startsWith("x-amz-") || name.startsWith("content-");
}

function canonicalQuery({ searchParams }: URL): string {
  return [...searchParams]
    .map(([name, value]): [string, string] => [encode(name), encode(value)])
    .sort(byName)
    .map((pair) => pair.join("="))
    .join("&");
}

/** By code point, which `localeCompare` is not. No name of S3's repeats. */
function byName([first]: [string, string], [second]: [string, string]): number {
  return first < second ? -1 : 1;
}

/** A key or a path as AWS spells it: its slashes stay. */
export function encodeKey(key: string): string {
  return key.split("/").map(encode).join("/");
}

/** Encodes all but the unreserved characters of RFC 3986. `encodeURIComponent` leaves five more alone. */
function encode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

function sha256(data: string | Uint8Array): string {
  return createHash("sha256").update(data).digest("hex");
}

function hmac(key: Buffer, text: string): Buffer {
  return createHmac("sha256", key).update(text).digest();
}
