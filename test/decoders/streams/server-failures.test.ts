import { bearer, events, jsonLines, namedEvents } from "restface";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { answering, chunked } from "../../support/offline.js";
import { collect, failure, serve } from "../../support/server.js";

const open = (client, decoder, onMismatch = "throw") =>
  client.request().onMismatch(onMismatch).receiveWith(decoder, 200).fetchValue();
const read = async (decoder, body, onMismatch) => collect(await open(chunked([body]), decoder, onMismatch));

/** The stream gives one item and then fails with the server's words, under any `onMismatch` and in any chunks. */
async function expectFailure(decoder, body, words = "out of memory") {
  const onMismatch = vi.fn();
  for (const chunks of [[body], [...body]]) {
    for (const mode of ["throw", onMismatch]) {
      const items = [];
      const error = await failure(async () => {
        for await (const item of await open(chunked(chunks), decoder, mode)) items.push(item);
      }, "status");
      expect([items.length, error.message]).toEqual([1, expect.stringContaining(words)]);
    }
  }
  expect(onMismatch).not.toHaveBeenCalled();
}

const Delta = z.object({ text: z.string() });
const Optional = z.object({ type: z.string().optional(), text: z.string().optional() });
const Loose = z.lazy(() => z.looseObject(Optional.shape));
/** One branch has the fields of a report, but under a tag of its own. */
const Note = z.looseObject({ type: z.literal("note"), message: z.unknown(), error: z.unknown() });
const Union = z.union([Note, Loose.and(z.looseObject({ text: z.string().optional() }))]);
const message = "out of memory";

const reports = {
  OpenAI: { error: { message, type: "server_error", param: null, code: null } },
  "OpenAI's responses": { type: "error", code: "server_error", message, param: null, sequence_number: 3 },
  "a failed response": { type: "response.failed", response: { id: "r", status: "failed", error: { message } } },
  OpenRouter: { id: "c", error: { code: 502, message }, choices: [{ delta: {}, finish_reason: "error" }] },
  Anthropic: { type: "error", error: { type: "overloaded_error", message }, request_id: "r" },
  Google: { error: { code: 503, message, status: "UNAVAILABLE" } },
  Ollama: { error: message },
  vLLM: { object: "error", message, type: "BadRequestError", code: 400 },
  Kubernetes: { type: "ERROR", object: { kind: "Status", status: "Failure", message, code: 410 } },
  "a bare Status": { kind: "Status", apiVersion: "v1", metadata: {}, status: "Failure", message, code: 500 },
  "grpc-gateway": { error: { code: 13, message, details: [] } },
  "a bare gRPC status": { code: 13, message, details: [] },
  Docker: { errorDetail: { message } },
  GraphQL: { errors: [{ message }] },
  "a flag": { success: false, message },
  "the name of an exception": { code: "ModelStreamException", message },
  FastAPI: { detail: message },
  "problem details": { type: "about:blank", title: message, status: 500 },
  "fields of its own": { error: message, trace: "1", node: "a" },
};

describe.each(Object.entries(reports))("the failure of %s", (_, report) => {
  const line = JSON.stringify(report);
  const first = 'data: {"text":"a"}\n\n';

  test.each([Delta, Optional, Loose, Union])(
    "fails JSON lines and events whose schema would lose it (%#)",
    async (schema) => {
      await expectFailure(jsonLines(schema), `{"text":"a"}\n${line}\n`);
      await expectFailure(events(schema), `${first}data: ${line}\n\n`);
      await expectFailure(events(schema), `${first}event: error\ndata: ${line}\n\n`);
      await expectFailure(namedEvents({ delta: schema }), `event: delta\n${first}event: delta\ndata: ${line}\n\n`);
    },
  );

  test("is not skipped as an undeclared event", async () => {
    for (const name of ["", "event: error\n", "event: other\n"]) {
      await expectFailure(namedEvents({ delta: Delta }), `event: delta\n${first}${name}data: ${line}\n\n`);
    }
  });

  test("is not ignored as a bare line, or dropped as an unfinished event", async () => {
    for (const rest of [
      line,
      `${line}\n${first}`,
      JSON.stringify([report], null, 2),
      `error: ${line}\n\n`,
      `data: ${line}\n`,
    ]) {
      await expectFailure(events(), first + rest);
      await expectFailure(events(Delta), first + rest);
    }
  });

  test("is an item where the reader gets it whole", async () => {
    expect(await read(jsonLines(), line)).toEqual([report]);
    expect(await read(jsonLines(z.looseObject({})), line)).toEqual([report]);
    expect(await read(events(), `event: error\ndata: ${line}\n\n`)).toMatchObject([{ event: "error", data: line }]);
  });
});

test.each([
  ["event: error\ndata: out of memory\n\n"],
  ["event: Error\ndata: out of memory\n"],
  ["event: error\ndata:\n\n", "error"],
  ["event: error\n\n", "error"],
  ['event: error\ndata: {"code":12345678901234567890}\n\n', '"code"'],
  ['event: run.failed\ndata: {"last_error":{"message":"out of memory"}}\n\nevent: done\ndata: [DONE]\n\n'],
  ["data: [ERROR] out of memory\n\n"],
  ["<html>\r\n<head><title>502 Bad Gateway</title></head>\r\n</html>\r\n", "502 Bad Gateway"],
  ["HTTP/1.1 503 Service Unavailable\r\nserver: proxy\r\n\r\n", "503"],
  ["no healthy upstream", "no healthy upstream"],
])("%j fails named events", (rest, words) =>
  expectFailure(
    namedEvents({ delta: Delta }, { until: "[DONE]" }),
    `event: delta\ndata: {"text":"a"}\n\n${rest}`,
    words,
  ),
);

test("a report of several lines among JSON lines gives its words", async () => {
  const error = await failure(read(jsonLines(), `1\n${JSON.stringify(reports.Google, null, 2)}\n`), "status");
  expect(error.outcome).toMatchObject({ status: "error", value: reports.Google });
});

test("a declared error event is an item, unless it does not fit", async () => {
  const decoder = namedEvents({ delta: Delta, error: z.object({ code: z.number() }), "run.failed": z.object({}) });
  const body = 'event: error\ndata: {"code":1,"message":"a"}\n\nevent: run.failed\ndata: {"error":"a"}\n\n';
  expect((await read(decoder, body)).map(({ data }) => data)).toEqual([{ code: 1 }, {}]);
  await expectFailure(decoder, 'event: delta\ndata: {"text":"a"}\n\nevent: error\ndata: out of memory\n\n');
});

test("a schema may make an item of a failure", async () => {
  const Failed = z.object({ error: z.string() }).transform(({ error }) => new Error(error));
  const Declared = z.looseObject({ text: z.string().optional(), error: z.unknown() });
  expect(await read(jsonLines(Declared), '{"error":"a"}')).toEqual([{ error: "a" }]);
  expect(await read(jsonLines(z.union([Note, Declared])), '{"error":"a"}')).toEqual([{ error: "a" }]);
  expect(await read(jsonLines(z.union([Delta, Failed])), '{"error":"a"}')).toEqual([new Error("a")]);
});

test("rows that have errors of their own are rows, also where they do not fit", async () => {
  const Row = z.object({ id: z.number(), state: z.enum(["ok", "failed"]) });
  const rows = [
    { id: 1, state: "ok", error: null, errors: [] },
    { id: 2, state: "failed", error: { message } },
    { id: 3, state: "expired", error: message },
  ];
  const onMismatch = vi.fn();
  const items = await read(jsonLines(Row), rows.map((row) => JSON.stringify(row)).join("\n"), onMismatch);
  expect([items.map(({ id }) => id), onMismatch.mock.calls.length]).toEqual([[1, 2, 3], 1]);
});

test.each([
  'event: payment.failed\ndata: {"error":"declined"}\n\n',
  'event: log\ndata: {"error":"declined"}\n\n',
  '{"keepalive":true}\n',
  "x-error-count: 0\nunknown\n  \nsome text\n: error\n",
])("%j before further events is skipped", async (other) => {
  expect(await read(namedEvents({ delta: Delta }), `: hi\n${other}event: delta\ndata: {"text":"a"}\n\n`)).toHaveLength(
    1,
  );
});

test("a failure closes a connection that the server leaves open", async () => {
  const closed = vi.fn();
  const { client } = await serve((_, res) => res.on("close", closed).write('data: 1\n\n{"error":"a"}\n'));
  await failure(collect(await open(client(), events())), "status");
  await vi.waitFor(() => expect(closed).toHaveBeenCalled(), 5000);
});

test("a credential that the report repeats is masked", async () => {
  const client = answering({ body: '{"error":"bad key sk-123456789"}' }, { middleware: [bearer("sk-123456789")] });
  const error = await failure(collect(await open(client, jsonLines(Delta))), "status");
  expect([error.message, JSON.stringify(error)].join()).not.toContain("sk-1");
});
