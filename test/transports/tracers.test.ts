import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { jsonLines } from "restface";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { failure, serve } from "../support/server.js";
import { transports } from "../support/transports.js";

// OpenTelemetry's undici instrumentation marks a span as failed for any error but one named AbortError.
describe.each(transports.filter(([name]) => name !== "cross-fetch"))(
  "on the %s transport, a tracer sees",
  (_, makeTransport) => {
    async function start(handle) {
      const { client, url } = await serve(handle);
      const names = [];
      const listener = ({ request, error }) => request.origin === url && names.push(error.name);
      subscribe("undici:request:error", listener);
      onTestFinished(() => void unsubscribe("undici:request:error", listener));
      return {
        request: client({ transport: makeTransport() }).request(),
        firstError: () => vi.waitUntil(() => names[0], 5000),
      };
    }

    test("an abort as an AbortError, whatever its reason", async () => {
      const controller = new AbortController();
      const { request, firstError } = await start(() => controller.abort("enough"));
      await failure(request.fetch(controller), "aborted");
      expect(await firstError()).toBe("AbortError");
    });

    test("a stream that is left before its end as an AbortError", async () => {
      const { request, firstError } = await start((_, res) => void res.write("1\n"));
      for await (const _ of await request.receiveWith(jsonLines(), 200).fetchValue()) break;
      expect(await firstError()).toBe("AbortError");
    });

    test("a timeout as a failure", async () => {
      const { request, firstError } = await start((_, res) => void res.write("1\n"));
      const stream = await request.idleTimeout(20).receiveStream(200).fetchValue();
      await failure(new Response(stream).text(), "timeout");
      expect(await firstError()).toBe("RestError");
    });
  },
);
