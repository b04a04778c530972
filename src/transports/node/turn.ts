import type { ResponseHeaders } from "../../http/headers.js";
import { RawHeaderList, type RawHeaders } from "../dispatch/raw-headers.js";
import type { Job } from "./job.js";

export interface TurnOwner {
  onTurnEnded(turn: Turn): void;
  onTurnFailed(turn: Turn, error: Error): void;
}

/**
 * A job's turn on an HTTP/1.1 connection: the handler that undici 6 and 7 report to. undici 7 knows newer methods too,
 * but for those, some of its releases read header bytes as UTF-8.
 */
export class Turn {
  isWritten = false;
  headers: ResponseHeaders = {};
  /** Lets undici read on after `onData` has returned false. */
  resume: (() => void) | undefined;

  /** `isBehind` says that the request is pipelined behind another. */
  constructor(
    readonly job: Job,
    private readonly owner: TurnOwner,
    readonly isBehind: boolean,
  ) {}

  onConnect(): void {
    this.isWritten = true;
  }

  onHeaders(status: number, headers: RawHeaders, resume: () => void): boolean {
    this.resume = resume;
    this.headers = new RawHeaderList(headers);
    this.job.head(status, this.headers);
    return true;
  }

  onData(chunk: Uint8Array): boolean {
    return this.job.data(chunk);
  }

  onComplete(): void {
    this.owner.onTurnEnded(this);
  }

  onError(error: Error): void {
    this.owner.onTurnFailed(this, error);
  }
}

interface Controller {
  readonly rawHeaders: RawHeaders;
  pause(): void;
  resume(): void;
}

/** The same, under the only names that undici 8 knows. */
export class TurnForUndici8 extends Turn {
  onRequestStart(): void {
    this.onConnect();
  }

  onResponseStart(controller: Controller, status: number): void {
    this.onHeaders(status, controller.rawHeaders, () => controller.resume());
  }

  onResponseData(controller: Controller, chunk: Uint8Array): void {
    if (!this.onData(chunk)) controller.pause();
  }

  onResponseEnd(): void {
    this.onComplete();
  }

  onResponseError(_: unknown, error: Error): void {
    this.onError(error);
  }
}
