import type { Serializer, Transport } from "../http/extensions.js";
import type { UrlBuilder } from "../http/url-builder.js";
import type { Payload } from "../serializers/payload.js";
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
