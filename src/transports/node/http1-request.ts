import type { ResponseHeaders } from "../../http/headers.js";
import type { Controller, Handler } from "../dispatch/dispatcher.js";
import type { PooledRequest } from "./pooled-request.js";

export interface Http1RequestOwner {
  onEnded(sent: Http1Request): void;
  onFailed(sent: Http1Request, error: Error): void;
}

/** One attempt to send a pooled request on an HTTP/1.1 connection. */
export class Http1Request implements Handler {
  /** Set once undici has begun to write the request. */
  controller: Controller | undefined;
  headers: ResponseHeaders = {};

  /** `isBehind` says that the request is pipelined behind another. */
  constructor(
    readonly request: PooledRequest,
    private readonly owner: Http1RequestOwner,
    readonly isBehind: boolean,
  ) {}

  onStart(controller: Controller): void {
    this.controller = controller;
  }

  onHead(status: number, headers: ResponseHeaders): void {
    this.headers = headers;
    this.request.head(status, headers);
  }

  onData(chunk: Uint8Array): boolean {
    return this.request.data(chunk);
  }

  onEnd(): void {
    this.owner.onEnded(this);
  }

  onError(error: Error): void {
    this.owner.onFailed(this, error);
  }
}
