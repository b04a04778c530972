import { inspect, maskSecrets, printable } from "../errors/secrets.js";
import type { Call, HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Middleware } from "../http/middleware.js";
import type { Serializer } from "../http/serializer.js";
import { selectRange } from "../http/status-pattern.js";
import type { Transport } from "../http/transport.js";
import { holding } from "../platform/functions.js";
import { needsBody } from "./declarations.js";
import { sendWith } from "./middleware-chain.js";
import { guardOrigin, noHeaders } from "./origin-guard.js";
import { type Plan, targetOf } from "./request-plan.js";
import type { SendOptions } from "./send.js";

/** Starts a call: the plan as middleware sees it, still without headers and body. */
export function startCall(plan: Plan, options: SendOptions, call: Call = new PlannedCall(plan)): HttpRequest {
  const { settings, url, declarations } = plan;
  const request = {
    method: plan.method,
    url: url.toString(),
    headers: noHeaders,
    body: undefined,
    signal: options.signal,
    trusted: true,
    originHeaders: noHeaders,
    route: url.route,
    baseUrl: settings.baseUrl,
    timeout: plan.timeout,
    idleTimeout: plan.idleTimeout,
    decompress: plan.decompress,
    init: plan.init,
    maxBodyBytes: settings.maxBodyBytes,
    onUploadProgress: options.onUploadProgress,
    onDownloadProgress: options.onDownloadProgress,
    streams: (status: number) => !!selectRange(declarations, status)?.decoder.streams,
    needsBody: (status: number) => needsBody(declarations, plan.method, status),
    reauthorize: undefined,
    call,
    // Own properties, so that a copy made by spreading is as safe to print.
    toJSON: printable,
    [inspect]: printable,
  };
  return request;
}

interface CallData {
  readonly plan: Plan;
  // Made on first use: most calls need neither.
  state?: Map<unknown, unknown>;
  secrets?: Set<string>;
}

class PlannedCall implements Call {
  /** A function is neither printed nor wrapped by a proxy, and unlike a `#private` field it is reached through one. */
  private readonly data: () => CallData;

  constructor(plan: Plan) {
    this.data = holding<CallData>({ plan });
  }

  get state(): Map<unknown, unknown> {
    const data = this.data();
    data.state ??= new Map();
    return data.state;
  }

  get json(): Serializer {
    return this.data().plan.settings.json;
  }

  get middleware(): readonly Middleware[] {
    return this.data().plan.chain.middleware;
  }

  get retries(): number | undefined {
    const { plan } = this.data();
    return plan.retries ?? plan.settings.retries;
  }

  get requestIdHeader(): string | undefined {
    return this.data().plan.settings.requestIdHeader;
  }

  get target(): string {
    return targetOf(this.data().plan);
  }

  get transport(): Transport {
    return this.data().plan.settings.transport;
  }

  markSecret(value: string): void {
    const data = this.data();
    data.secrets ??= new Set();
    if (value) data.secrets.add(value);
  }

  mask(text: string): string {
    return maskSecrets(text, this.data().secrets);
  }

  async send(request: Partial<HttpRequest>): Promise<HttpResponse> {
    const { plan } = this.data();
    const blank = startCall(
      { ...plan, method: "GET", declarations: [], decompress: undefined, init: undefined },
      {},
      this,
    );
    return sendWith(plan.settings.transport)(guardOrigin({ ...blank, ...request }));
  }
}
