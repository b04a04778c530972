import { RestError, refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import { chunksOfBody, type HttpResponse } from "../../http/http-response.js";
import { ignore } from "../../platform/functions.js";
import { sleep } from "../../platform/timers.js";
import { backoffAfter, isTransient, type Sender, statusError, withSender } from "../resend.js";
import { continuingRange, type FileVersion, hashOf, isWholeFile, lengthOf, versionOf } from "./file-version.js";
import { findPartial, PartialFile } from "./partial-file.js";

/** How many attempts in a row may bring no byte. */
const maxStalls = 5;
/** How often one call may drop its bytes and start over. */
const maxRestarts = 5;
/** A server that asks for a longer wait, in milliseconds, ends the call. */
const maxBackoff = 60_000;

/** 412 is some servers' way to say that `If-Range` has failed. */
const rangeRejections = [412, 416];
const rangeStatuses = [200, 206, ...rangeRejections];

/** Sends the first request, for the rest of a partial file if there is one. That rest comes with the status 200. */
export async function sendFirst(sender: Sender, target: string): Promise<HttpResponse> {
  const { request } = sender;
  if (request.method !== "GET" || !request.streams(200)) {
    refuse("saveTo() can resume only a GET for which it is declared as the status 200");
  }
  const found = await findPartial(target, keyOf(request));
  const response = await sendFrom(sender, found, found?.held ?? 0);
  const isWhole = response.status === 200 && isWholeFile(response, found);
  if (!found || isWhole || !rangeStatuses.includes(response.status)) return withSender(response, sender);
  if (response.status === 206 && continuingRange(response, found, found.held)) {
    return withSender(response.with({ status: 200 }), sender);
  }
  response.discard();
  return withSender(await sendFrom(sender, undefined, 0), sender);
}

/** Fetches the whole file to `path`, starting with `first`. Returns the last response. */
export async function download(
  first: HttpResponse,
  sender: Sender,
  target: string,
  path: string,
): Promise<HttpResponse> {
  const file = new PartialFile(target, keyOf(sender.request));
  try {
    await file.takeOver();
    const last = await fill(file, first, sender);
    await file.moveTo(path);
    return last;
  } catch (error) {
    await file.leave().catch(ignore);
    throw error;
  }
}

async function fill(file: PartialFile, first: HttpResponse, sender: Sender): Promise<HttpResponse> {
  let stalls = 0;
  for (let response: HttpResponse | undefined = first; ; response = undefined) {
    const sizeBefore = file.size;
    let failure: RestError;
    try {
      response ??= await sendFrom(sender, file.version, file.size);
      if (response !== first && !rangeStatuses.includes(response.status)) {
        throw await statusError(response, "a request for the rest of the file");
      }
      if (await receive(response, file, sender.request)) return response;
      failure = new RestError("network", `answered ${response.status} without the rest of the file`, { response });
    } catch (error) {
      if (!isTransient(error)) throw error;
      failure = error;
    } finally {
      response?.discard();
    }
    stalls = file.size > sizeBefore ? 0 : stalls + 1;
    const backoff = stalls && backoffAfter(failure, stalls);
    if (stalls >= maxStalls || file.restarts >= maxRestarts || backoff > maxBackoff) throw failure;
    await sleep(sender.request, backoff);
  }
}

/** Writes what a response brings, or drops the file if it cannot be continued. True once the file is whole. */
async function receive(response: HttpResponse, file: PartialFile, request: HttpRequest): Promise<boolean> {
  const { version } = file;
  if (response.originalStatus === 206) {
    const range = version && continuingRange(response, version, file.size);
    if (range) file.version = { ...version, size: range.size };
    // A body of another length than it claims may be of another range, and then none of the file can be trusted.
    if (range && (await write(response, file, request, range)) === range.end) return range.end === range.size;
  } else if (!rangeRejections.includes(response.status) && isWholeFile(response, version)) {
    const size = lengthOf(response);
    await file.restart(versionOf(response));
    const end = await write(response, file, request, { start: 0, end: size ?? Infinity, size });
    // A wrapped fetch may take a truncated body for a whole one.
    if (end !== Infinity) return end === (size ?? end);
  }
  await file.discard();
  return false;
}

/** Returns the position that the body has reached, or `Infinity` for a body that goes past its end. */
async function write(
  response: HttpResponse,
  file: PartialFile,
  { onDownloadProgress }: HttpRequest,
  { start, end, size }: { start: number; end: number; size: number | undefined },
): Promise<number> {
  let position = start;
  for await (const chunk of chunksOfBody(response)) {
    if (position + chunk.length > end) return Infinity;
    await file.write(chunk, position);
    position += chunk.length;
    await onDownloadProgress?.({ loaded: file.size, total: size });
  }
  return position;
}

/** Asks for what follows the `held` bytes of a version, or else for the whole file. */
function sendFrom({ request, next }: Sender, version: FileVersion | undefined, held: number): Promise<HttpResponse> {
  const isRange = version && held > 0;
  // Of a file that is whole already, the last byte tells whether it is still current. No byte would be a 416.
  const start = Math.min(held, (version?.size ?? Infinity) - 1);
  const streams = (status: number): boolean => request.streams(status) || (Boolean(isRange) && status === 206);
  return next(
    // Progress is reported from the file, as it spans responses.
    { ...request, streams, onDownloadProgress: undefined },
    {
      "accept-encoding": "identity",
      range: isRange ? `bytes=${start}-` : null,
      "if-range": isRange ? version.validator : null,
    },
  );
}

function keyOf({ url, decompress }: HttpRequest): string {
  return hashOf(url, decompress !== false);
}
