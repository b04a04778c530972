// The floor: a GET and JSON.parse, with a timeout and nothing else.
import type { Dispatcher } from "undici";
import { timeout } from "./todo.js";

export async function bareDispatch(origin: string): Promise<(path: string) => Promise<unknown>> {
  const { Agent } = await import("undici");
  const agent = new Agent({ headersTimeout: timeout, bodyTimeout: timeout });
  return (path) =>
    new Promise((resolve, reject) => {
      const chunks: Buffer[] = [];
      const handler: Dispatcher.DispatchHandler = {
        onRequestStart() {},
        onResponseStart: (_, status) => status === 200 || reject(new Error(`HTTP ${status}`)),
        onResponseData: (_, chunk) => chunks.push(chunk),
        onResponseEnd: () => resolve(JSON.parse(Buffer.concat(chunks).toString())),
        onResponseError: (_, error) => reject(error),
      };
      agent.dispatch({ origin, path, method: "GET" }, handler);
    });
}

/** Cheaper than `AbortSignal.timeout`, whose timer outlives the call. */
export async function withTimeout<Value>(call: (signal: AbortSignal) => Promise<Value>): Promise<Value> {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), timeout);
  try {
    return await call(controller.signal);
  } finally {
    clearTimeout(timer);
  }
}
