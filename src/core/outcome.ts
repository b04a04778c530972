import {
  isRestError,
  RestError,
  refuse,
  type StatusFailure,
  toRestError,
  type ValidationIssue,
} from "../errors/rest-error.js";
import { excerpt, type HttpResponse } from "../http/http-response.js";
import { isSuccess, selectRange } from "../http/status-pattern.js";
import { isPromise } from "../platform/kinds.js";
import type { Declaration } from "./declarations.js";
import { type Plan, targetOf } from "./request-plan.js";

/** Whether a pattern covers only 2xx codes. No range mixes them with others, so its first digit tells. */
type IsOk<Status> = `${Status & (string | number)}` extends `2${string}` ? true : false;

/** Only a failed call may have no response. */
type ResponseOf<Status> = Status extends "failed" ? HttpResponse | undefined : HttpResponse;

/** The declarations, and `unexpected` unless `"default"` has taken its place. */
type Cases<Declared> = "default" extends keyof Declared ? Declared : Declared & { unexpected: string };

/** A function for each case. */
type Handlers<All> = { [Status in keyof All]: (value: All[Status], response: ResponseOf<Status>) => unknown };

/** What any of the handlers returns. */
type Returned<Handler> = Handler extends (...parameters: never) => infer Result ? Result : never;

/** The keys that name no case. A numeric key may be written in quotes. */
type Stray<Keys, Statuses> = Exclude<Keys, Statuses | `${Statuses & number}`>;

/**
 * Rejects stray keys, as the type of `this`. Intersecting the handlers with a guard would untype them, and a rest
 * parameter costs the compiler more. The first test is the cheap one, and settles nearly every call.
 */
type NoStray<Keys, Statuses> = [Keys] extends [Statuses]
  ? object
  : [Stray<Keys, Statuses>] extends [never]
    ? object
    : { "this status is not declared": Stray<Keys, Statuses> };

/** The cases that may have no handler. */
type Unhandled<Given, All> = keyof {
  [Status in keyof All as Status extends keyof Given ? (undefined extends Given[Status] ? Status : never) : Status]: 0;
} &
  keyof All;

/** Every case has the same `match`, which lets it be called on the union. */
interface Matchable<All, Statuses> {
  /** Calls the handler for this outcome's status, or else `otherwise`. */
  match<Given extends Partial<Handlers<All>>, Result>(
    this: NoInfer<NoStray<keyof Given, Statuses>>,
    handlers: Given,
    otherwise: (outcome: Union<All, Unhandled<Given, All>>) => Result,
  ): Returned<Given[keyof Given]> | Result;
  /** Calls the handler for this outcome's status. Leaving a status out, or adding one, does not compile. */
  match<Given extends Handlers<All>>(
    this: NoInfer<NoStray<keyof Given, Statuses>>,
    handlers: Given,
  ): Returned<Given[keyof Given]>;
}

/** One member of an `Outcome`. It is exported so that the declarations of an SDK can name it. */
export interface OutcomeCase<Status, Value, All> extends Matchable<All, keyof All> {
  /** The pattern that matched. The code itself is `response.status`. */
  readonly status: Status;
  /** True for a declared 2xx code, class or range. */
  readonly ok: IsOk<Status>;
  readonly value: Value;
  readonly response: ResponseOf<Status>;
  /**
   * The first 1,000 mismatches that `onMismatch` has let pass. A stream's list grows as it is read.
   * Absent when mismatches throw.
   */
  readonly issues?: readonly ValidationIssue[];
}

/** The union of the cases for some statuses. */
type Union<All, Status extends keyof All = keyof All> = Status extends unknown
  ? OutcomeCase<Status, All[Status], All>
  : never;

/** What a call can end in: one case for each declaration, and `"unexpected"` with the body as text. */
export type Outcome<Declared> = Union<Cases<Declared>>;

/** The values of the outcomes that are `ok`. */
export type OkValue<Declared> = {
  [Status in keyof Declared]: IsOk<Status> extends true ? Declared[Status] : never;
}[keyof Declared];

/** A `status` error whose `outcome` is one of the declared outcomes that are not `ok`. */
export type StatusError<Declared> = Omit<StatusFailure, "outcome"> & {
  readonly outcome: Exclude<Outcome<Declared>, { readonly ok: true }>;
};

type Handler = (value: unknown, response: HttpResponse | undefined) => unknown;

/** The one class behind every case. */
export class AnyOutcome<Response extends HttpResponse | undefined = HttpResponse> {
  declare readonly issues?: readonly ValidationIssue[];

  constructor(
    readonly status: number | string,
    readonly ok: boolean,
    readonly value: unknown,
    readonly response: Response,
  ) {}

  match(handlers: Readonly<Record<string, Handler | undefined>>, otherwise?: (outcome: this) => unknown): unknown {
    const handler = handlers[this.status];
    if (handler) return handler(this.value, this.response);
    return otherwise ? otherwise(this) : refuse(`match() has no handler for ${this.status}`);
  }
}

/** Decodes a response by the declaration that its status picks. It makes a promise only if the decoder does. */
export function decodeOutcome(
  declarations: readonly Declaration[],
  response: HttpResponse,
): AnyOutcome | Promise<AnyOutcome> {
  const declaration = selectRange(declarations, response.status);
  if (!declaration) return response.text().then((text) => new AnyOutcome("unexpected", false, text, response));
  try {
    const value = declaration.decoder.decode(response);
    if (!isPromise(value)) return outcomeOf(declaration, value, response);
    return Promise.resolve(value).then(
      (late) => outcomeOf(declaration, late, response),
      (error) => failToDecode(error, response),
    );
  } catch (error) {
    return failToDecode(error, response);
  }
}

function outcomeOf({ pattern, low, decoder }: Declaration, value: unknown, response: HttpResponse): AnyOutcome {
  // Middleware may have given a streamed response a status whose decoder reads no body.
  if (!decoder.streams) response.discard();
  return new AnyOutcome(pattern, isSuccess(low), value, response);
}

function failToDecode(error: unknown, response: HttpResponse): never {
  response.discard();
  throw toRestError(error, "decode", `answered ${response.status} with a body that its decoder rejects`, { response });
}

/** Gives an outcome the type that its request has declared. Here the decoders' values become typed ones. */
export function typed<Declared>(outcome: AnyOutcome<HttpResponse | undefined>): Outcome<Declared> {
  return outcome as Outcome<Declared>;
}

/** The value of an `ok` outcome. Any other is a `status` error. */
export function okValue<Declared>(outcome: AnyOutcome): OkValue<Declared> {
  if (outcome.ok) return outcome.value as OkValue<Declared>;
  const { response, status } = outcome;
  const start = response.view && excerpt(response, response.view);
  const message = `answered ${response.status}${status === "unexpected" ? ", which is not declared" : ""}`;
  throw new RestError("status", start ? `${message}. It begins: ${start}` : message, { response, outcome });
}

export function isStatusErrorOf(plan: Plan, error: unknown): boolean {
  if (!isRestError(error) || error.code !== "status" || !error.outcome) return false;
  const { outcome, response } = error;
  const pattern = selectRange(plan.declarations, response.status)?.pattern ?? "unexpected";
  return outcome.status === pattern && response.request.call.target === targetOf(plan);
}
