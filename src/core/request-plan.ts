import type { Serializer } from "../http/serializer.js";
import type { Transport } from "../http/transport.js";
import type { Payload } from "../payloads/payload.js";
import type { UrlBuilder } from "../url/url-builder.js";
import type { Declaration } from "./declarations.js";
import type { Chain } from "./middleware-chain.js";
import type { PlannedHeaders } from "./request-headers.js";

/** The client's settings that no request changes. */
export interface Settings {
  readonly baseUrl: string;
  readonly json: Serializer;
  readonly idleTimeout: number;
  readonly maxBodyBytes: number;
  readonly maxRedirects: number;
  /** `baseUrl`'s origin included. */
  readonly trustedOrigins: readonly string[];
  readonly transport: Transport;
}

/** All that an `ApiRequest` knows, as immutable data. */
export interface Plan {
  readonly settings: Settings;
  readonly method: string;
  readonly url: UrlBuilder;
  readonly headers: PlannedHeaders;
  readonly payload: Payload | Promise<Payload> | undefined;
  readonly timeout: number;
  readonly chain: Chain;
  /** Narrowest first. */
  readonly declarations: readonly Declaration[];
}
