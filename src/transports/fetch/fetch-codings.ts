// `fetch` undoes the content codings that it knows, cannot be told not to, and does not say whether it did.

import { RestError } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { codingsOf, labelsOf, staysCompressed } from "../content-codings.js";

type Head = Pick<Response, "status" | "headers" | "type">;

/** What some platform's `fetch` undoes, provided that the header has no other label. */
const undoable = ["gzip", "x-gzip", "deflate", "br", "zstd", "dcb", "dcz"];

/** How a body begins that is still compressed, for the codings that not every platform knows. */
const signatures: Readonly<Record<string, RegExp>> = {
  deflate: /^78(01|9c|da)/,
  zstd: /^(28b52ffd|5.2a4d18)/,
  dcb: /^ff444342/,
  dcz: /^5e2a4d18/,
};

/** Why this response's body would not be the bytes that were asked for, if its head shows that. */
export function unsupportedCodingError(request: HttpRequest, { status, headers, type }: Head): RestError | undefined {
  const labels = labelsOf(headers);
  const codings = codingsOf(headers);
  if (!staysCompressed(request, status)) {
    const isUndone = !codings.length || labels.every((label) => undoable.includes(label));
    return isUndone ? undefined : stillCompressed(labels);
  }
  // A browser hides the header across origins. Deno drops it, with Content-Length, when it decompresses.
  const mayBeHidden = type === "cors" || ("Deno" in globalThis && !headers.has("content-length"));
  const mayBeUndone =
    codings.some((coding) => undoable.includes(coding)) || (request.decompress === false && mayBeHidden);
  if (!mayBeUndone) return undefined;
  return new RestError(
    request.decompress === false ? "usage" : "decode",
    "fetch cannot be kept from undoing a Content-Encoding: use nodeTransport() for the bytes as they are stored",
  );
}

/** A check of each chunk in turn, which throws if the body begins as a compressed one does. */
export function compressedStartCheck(headers: Headers): ((chunk: Uint8Array) => void) | undefined {
  const codings = codingsOf(headers);
  const signature = signatures[codings.at(-1) ?? ""];
  // One coding that the platform lacks leaves all of them in place, and the last one applied then shows.
  const compressed = signature ?? (codings.length > 1 ? /^1f8b08/ : undefined);
  if (!compressed) return undefined;
  let start = "";
  return (chunk) => {
    if (start.length >= 8) return;
    for (const byte of chunk.subarray(0, 4)) start += byte.toString(16).padStart(2, "0");
    if (compressed.test(start)) throw stillCompressed(codings);
  };
}

function stillCompressed(labels: readonly string[]): RestError {
  return new RestError("decode", `this fetch cannot undo the Content-Encoding ${labels.join(", ")}`);
}
