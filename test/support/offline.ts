import { HttpResponse, RestClient } from "restface";

/** A client whose every call gets this reply. For tests with too many inputs to give each a server. */
export function answering(reply, config) {
  const transport = { send: async (request) => new HttpResponse(request, { status: 200, ...reply }) };
  return new RestClient({ baseUrl: "http://api.test", transport }, config);
}

/** A streamed body that arrives in exactly these chunks. */
export function chunked(chunks, headers) {
  return answering({ headers, body: ReadableStream.from(chunks.map((chunk) => Buffer.from(chunk))) });
}

/** The text of the URL that `change` makes of a base URL. */
export function urlOf(change, baseUrl = "http://api.test") {
  let text = "";
  new RestClient({ baseUrl }).request().url((base) => {
    text = String(change(base));
    return base;
  });
  return text;
}
