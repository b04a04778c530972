/** A URL that needs no encoding, as nearly all are. Parsing one would cost a tenth of the call. */
const plainUrl = /^https?:\/\/[\w.:-]+\/[\w!$%&()*+,./:;=?@~-]*$/;
const dotSegmentStart = /\/(\.|%2e)/i;

/** Most calls go where the last one went. A string that a pool has seen before is found there without hashing it anew. */
let lastOrigin = "";

/** The origin of a URL, and its path with the query, as they are sent. */
export function splitUrl(text: string): { origin: string; path: string } {
  if (!plainUrl.test(text) || dotSegmentStart.test(text)) return parse(text);
  const pathStart = text.indexOf("/", "https://".length);
  const origin = text.slice(0, pathStart);
  if (origin !== lastOrigin) lastOrigin = origin;
  return { origin: lastOrigin, path: text.slice(pathStart) };
}

function parse(text: string): { origin: string; path: string } {
  const url = new URL(text);
  if (url.username || url.password) throw new Error("a URL cannot carry a user or password: send them with basic()");
  url.hash = "";
  return { origin: url.origin, path: url.href.slice(url.origin.length) };
}
