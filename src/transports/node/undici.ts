import type { Client } from "undici";
import { RestError, refuse } from "../../errors/rest-error.js";
import { reasonOf } from "../../errors/thrown.js";
import { Adapter, LegacyAdapter, type UndiciDispatcher } from "../dispatch/undici-adapter.js";

/** The installed undici. */
export interface Undici {
  /** Speaks HTTP/1.1 on one socket. */
  readonly Client: new (
    origin: string,
    options: Client.Options,
  ) => UndiciDispatcher;
  readonly Adapter: typeof LegacyAdapter;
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
    return { Client, Adapter: "onHeaders" in Request.prototype ? LegacyAdapter : Adapter };
  } catch (cause) {
    const need = "nodeTransport() needs the package undici, 6.11 or later (npm install undici@7)";
    throw new RestError("usage", `${need}: ${reasonOf(cause)}`);
  }
}
