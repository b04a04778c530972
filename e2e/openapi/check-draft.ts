import { type HttpRequest, HttpResponse } from "restface";
import { findDrift } from "restface/openapi";
import { type Json, RawDocument, type RawOperation } from "./raw-document.js";
import { type Call, callsOf, fakeBaseUrl } from "./workspace.js";

export interface Checked {
  readonly failures: string[];
  readonly operations: number;
  /** The responses that were read. */
  readonly responses: number;
  /** The responses for which openapi-sampler made nothing that ajv finds valid. */
  readonly unsampled: number;
  readonly driftSeconds: number;
}

export interface MadeUp {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

/** A call, and what it has sent. */
export interface SentCall extends Call {
  readonly sent: HttpRequest;
}

/** Sends a draft's calls to a fake, which gives each the response of the moment. */
export async function sendCalls(folder: string, current: () => MadeUp): Promise<SentCall[]> {
  let sent: HttpRequest | undefined;
  const transport = {
    async send(request: HttpRequest) {
      sent = request;
      return new HttpResponse(request, current());
    },
  };
  const calls: SentCall[] = [];
  for (const call of await callsOf(folder, { baseUrl: fakeBaseUrl, transport })) {
    await call.request.fetchResponse();
    if (sent) calls.push({ ...call, sent });
  }
  return calls;
}

/** An operation's calls follow each other: its method with the least inputs and with all, and then its siblings. */
export function callsByOperation(
  { operations }: RawDocument,
  calls: readonly SentCall[],
): Map<RawOperation, SentCall[]> {
  const targetOf = ({ sent }: SentCall): string => `${sent.method} ${sent.url.split("?")[0]}`;
  const groups: SentCall[][] = [];
  for (const call of calls) {
    const [first] = groups.at(-1) ?? [];
    const isKin =
      first && new RegExp(`^${first.methodName}(Bytes|Events|Json|Lines|Text|Xml|Yaml)?\\d*$`).test(call.methodName);
    if (isKin && targetOf(first) === targetOf(call)) groups.at(-1)?.push(call);
    else groups.push([call]);
  }
  const taken = operations.map((operation): [RawOperation, SentCall[]] => {
    const index = groups.findIndex(([first]) => first && isFor(operation, first.sent));
    return [operation, index < 0 ? [] : groups.splice(index, 1).flat()];
  });
  return new Map(taken);
}

/** Checks a compiled draft against its document. */
export async function checkDraft(path: string, folder: string): Promise<Checked> {
  const document = new RawDocument(path);
  const failures: string[] = [];
  let response: MadeUp = { status: 200, headers: {}, body: "" };
  const calls = await sendCalls(folder, () => response);

  let responses = 0;
  let unsampled = 0;
  for (const [operation, own] of callsByOperation(document, calls)) {
    const name = `${operation.method} ${operation.path}`;
    const request = own[0]?.request;
    if (!request) {
      failures.push(`calls.ts does not cover ${name}`);
      continue;
    }
    for (const complaint of new Set(own.map(({ sent }) => complaintAboutBody(document, operation, sent)))) {
      if (complaint) failures.push(`${name} has a sample body that is not valid: ${complaint}`);
    }
    for (const valid of responsesOf(document, operation)) {
      if (valid.length === 0) unsampled++;
      for (response of valid) {
        responses++;
        const outcome: { status: unknown; value: unknown } = await request.tryFetch();
        const isOnlyText = outcome.value === response.body && /^[[{]/.test(response.body) && response.status >= 400;
        if (outcome.status === "failed") failures.push(`${name} rejects a valid response: ${outcome.value}`);
        if (outcome.status === "unexpected") failures.push(`${name} does not declare ${response.status}`);
        if (isOnlyText) failures.push(`${name} reads a valid ${response.status} only as text: ${response.body}`);
      }
    }
  }

  const start = process.cpuUsage();
  const drifts = await findDrift(
    path,
    calls.map(({ request }) => request),
    { complete: true },
  );
  const { user, system } = process.cpuUsage(start);
  failures.push(...drifts.filter(({ kind }) => kind !== "deprecated").map(({ message }) => `findDrift: ${message}`));
  return {
    failures,
    operations: document.operations.length,
    responses,
    unsampled,
    driftSeconds: (user + system) / 1e6,
  };
}

function isFor({ method, path }: RawOperation, request: HttpRequest): boolean {
  if (method !== request.method) return false;
  const plain = (text: string): string => text.replace(/\{?[?#].*/s, "").replace(/^\/*|\/+/g, "/");
  const literals = unescape(
    plain(
      encodeURI(path)
        .replace(/%7B.*?%7D/g, "\0")
        .replaceAll("%25", "%"),
    ),
  ).split("\0");
  const pattern = literals.map((literal) => literal.replace(/[^\w/]/g, "\\$&")).join(".+");
  return new RegExp(`^${pattern}$`, "s").test(unescape(plain(request.url.slice(fakeBaseUrl.length))));
}

export function isJson(mediaType: string): boolean {
  return /[/+]json\s*(;|$)/i.test(mediaType);
}

/** Only where openapi-sampler shows that a valid body exists. */
function complaintAboutBody(
  document: RawDocument,
  { definition }: RawOperation,
  call: HttpRequest,
): string | undefined {
  const type = call.headers["content-type"] ?? "";
  const schema = document.follow(definition.requestBody)?.content?.[type]?.schema;
  if (!schema || !isJson(type) || !(call.body instanceof Uint8Array) || document.follow(schema).format === "binary") {
    return undefined;
  }
  const complaint = document.validator(schema, "request")(JSON.parse(new TextDecoder().decode(call.body)));
  return complaint && document.samples(schema, "request").length > 0 ? complaint : undefined;
}

/** For each response of an operation, the valid responses that could be made. */
function* responsesOf(document: RawDocument, { method, definition }: RawOperation): Generator<MadeUp[]> {
  const responses: Record<string, Json> = definition.responses ?? {};
  for (const [key, entry] of Object.entries(responses)) {
    const status = codeFor(key, Object.keys(responses));
    if (!status) continue;
    const response = document.follow(entry);
    const produces: string[] = definition.produces ?? document.root.produces ?? ["application/json"];
    const content = response.schema
      ? Object.fromEntries(produces.map((type) => [type, response]))
      : (response.content ?? {});
    const types = Object.keys(content);
    // Where one JSON type has a schema and another only an example, the schema says what the server sends.
    const described = types.filter((one) => isJson(one) && content[one]?.schema);
    const jsonTypes = described.length > 0 ? described : types.filter(isJson);
    const type = jsonTypes.find((one) => one === "application/json") ?? jsonTypes[0] ?? types[0];
    if (type === undefined || method === "HEAD" || [204, 205, 304].includes(status)) {
      yield [{ status, headers: {}, body: "" }];
      continue;
    }
    const schema = content[type]?.schema;
    const headers = { "content-type": type.includes("*") ? "application/json" : type };
    if (isJson(type) || type === "*/*") {
      const values = schema ? document.samples(schema, "response") : [{}];
      yield values.map((value) => ({ status, headers, body: JSON.stringify(value) }));
    } else {
      // This is XML, YAML, text and bytes at once.
      const holdsData = ["object", "array"].includes(document.follow(schema)?.type) && !type.includes("xml");
      yield holdsData ? [] : [{ status, headers, body: "<root/>" }];
    }
  }
}

function codeFor(key: string, keys: readonly string[]): number | undefined {
  if (/^[2-5]\d\d$/.test(key)) return Number(key);
  if (/^[2-5]xx$/i.test(key)) return Number(`${key[0]}99`);
  if (key !== "default") return undefined;
  return [599, 499, 299].find(
    (code) => !keys.some((other) => [`${code}`, `${code}`.replace("99", "XX")].includes(other.toUpperCase())),
  );
}
