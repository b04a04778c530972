import type { Client } from "undici";
import { RestError, refuse } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import type { DispatchOptions } from "../dispatch/dispatcher.js";
import type { Job } from "./job.js";
import { Turn, TurnForUndici8, type TurnOwner } from "./turn.js";

/** What is used of undici's `Client`, which speaks HTTP/1.1 on one socket. */
export interface UndiciClient {
  dispatch(request: DispatchOptions, turn: Turn): void;
}

/** The installed undici. */
export interface Undici {
  readonly Client: new (origin: string, options: Client.Options) => UndiciClient;
  readonly Turn: new (job: Job, owner: TurnOwner, isBehind: boolean) => Turn;
}

/**
 * undici is optional, so it is loaded on first use. Its index is passed over, as importing that can replace the
 * dispatcher behind the program's own `fetch`.
 */
export async function loadUndici(): Promise<Undici> {
  if (process.versions.bun) refuse("nodeTransport() needs undici, which Bun replaces: use fetchTransport()");
  try {
    // @ts-expect-error undici declares types for its index only.
    const { default: Client } = await import("undici/lib/dispatcher/client.js");
    // @ts-expect-error As above.
    const { default: Request } = await import("undici/lib/core/request.js");
    // @ts-expect-error As above. undici would read its parser only once a burst has taken the last file descriptor.
    await import("undici/lib/llhttp/llhttp_simd-wasm.js");
    return { Client, Turn: "onHeaders" in Request.prototype ? Turn : TurnForUndici8 };
  } catch (cause) {
    const need = "nodeTransport() needs the package undici, 6.11 or later (npm install undici@7)";
    throw new RestError("usage", `${need}: ${reasonOf(cause)}`);
  }
}
