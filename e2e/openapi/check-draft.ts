import { type HttpRequest, HttpResponse } from "restface";
import { findDrift } from "restface/openapi";
import { type Json, RawDocument, type RawOperation } from "./raw-document.js";
import { callsOf, fakeBaseUrl } from "./workspace.js";

export interface Checked {
  readonly failures: string[];
  readonly operations: number;
  /** The answers that were read. */
  readonly answers: number;
  /** The responses for which openapi-sampler made nothing that ajv finds valid. */
  readonly unsampled: number;
  readonly driftSeconds: number;
}

interface Answer {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

/** Checks a compiled draft against its document. Its transport is a fake. */
export async function checkDraft(path: string, folder: string): Promise<Checked> {
  const document = new RawDocument(path);
  const failures: string[] = [];
  let answer: Answer = { status: 200, headers: {}, body: "" };
  const sent: HttpRequest[] = [];
  const transport = {
    async send(request: HttpRequest) {
      sent.push(request);
      return new HttpResponse(request, answer);
    },
  };
  const requests = await callsOf(folder, { baseUrl: fakeBaseUrl, transport });
  for (const request of requests) await request.fetchResponse();

  const untaken = new Map(sent.entries());
  let answers = 0;
  let unsampled = 0;
  for (const operation of document.operations) {
    const name = `${operation.method} ${operation.path}`;
    const [index = -1, call] = [...untaken].find(([, request]) => isFor(operation, request)) ?? [];
    untaken.delete(index);
    const request = requests[index];
    if (!request || !call) {
      failures.push(`calls.ts does not cover ${name}`);
      continue;
    }
    const complaint = complaintAboutBody(document, operation, call);
    if (complaint) failures.push(`${name} has a sample body that is not valid: ${complaint}`);
    for (const valid of answersOf(document, operation)) {
      if (valid.length === 0) unsampled++;
      for (answer of valid) {
        answers++;
        const outcome: { status: unknown; value: unknown } = await request.tryFetch();
        if (outcome.status === "failed") failures.push(`${name} refuses a valid answer: ${outcome.value}`);
        if (outcome.status === "unexpected") failures.push(`${name} does not declare ${answer.status}`);
      }
    }
  }

  const start = process.cpuUsage();
  const drifts = await findDrift(path, requests, { complete: true });
  const { user, system } = process.cpuUsage(start);
  failures.push(...drifts.filter(({ kind }) => kind !== "deprecated").map(({ message }) => `findDrift: ${message}`));
  return { failures, operations: document.operations.length, answers, unsampled, driftSeconds: (user + system) / 1e6 };
}

export function isFor({ method, path }: RawOperation, request: HttpRequest): boolean {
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

/** For each response of an operation, the valid answers that could be made. */
function* answersOf(document: RawDocument, { method, definition }: RawOperation): Generator<Answer[]> {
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
    // Where one JSON type has a schema and another only an example, the schema says what the server answers.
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
      yield holdsData ? [] : [{ status, headers, body: "<answer/>" }];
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
