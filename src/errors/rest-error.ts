import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { isInstance } from "./copies.js";
import { markCredentialHeaders, maskCause, maskIssue } from "./secrets.js";
import { isControlFlow, isError, reasonOf } from "./thrown.js";

/** One complaint of a schema. */
export interface ValidationIssue {
  readonly path: readonly PropertyKey[];
  readonly message: string;
}

// Aliases, unlike interfaces, can be written out in the declarations of an SDK that returns one.
type Failure<Code extends string> = Error & {
  readonly code: Code;
  /** Absent when the error came before there was a request. */
  readonly method: string | undefined;
  /** With credentials masked. */
  readonly url: string | undefined;
  /** The response, where one arrived. */
  readonly response: HttpResponse | undefined;
  /** The response's `requestId`, which an API's support will ask for. */
  readonly requestId?: string | undefined;
  /** The idempotency key that the call was sent with. Send it again to repeat the call safely. */
  readonly idempotencyKey?: string | undefined;
};

type WithIssues = Failure<"validation"> & {
  /** The first 1,000 complaints. */
  readonly issues: readonly ValidationIssue[];
  /** How many more there were, if any. */
  readonly omittedIssues?: number;
  /** What failed the schema, as it was parsed. Printing or serialising the error does not show it. */
  readonly value?: unknown;
};

type WithOutcome = Failure<"status"> & {
  readonly response: HttpResponse;
  /** The outcome that was not `ok`. */
  readonly outcome: { readonly status: number | string; readonly value: unknown; readonly response: HttpResponse };
};

/** Every failure of restface: a union on `code`. */
export type RestError =
  | Failure<"usage">
  | Failure<"network">
  | Failure<"timeout">
  | Failure<"aborted">
  | Failure<"decode">
  | Failure<"limit">
  | Failure<"auth">
  | WithIssues
  | WithOutcome;

// The members themselves are not exported, so that an SDK's declarations spell them out and need no path into restface.
export type ValidationFailure = Extract<RestError, { code: "validation" }>;
export type StatusFailure = Extract<RestError, { code: "status" }>;

interface Details {
  /** Starts the message with this request's method and URL, and masks its secrets. Defaults to the response's. */
  readonly request?: HttpRequest | undefined;
  readonly response?: HttpResponse | undefined;
  readonly cause?: unknown;
  readonly issues?: readonly ValidationIssue[] | undefined;
  readonly omittedIssues?: number | undefined;
  readonly outcome?: StatusFailure["outcome"] | undefined;
  readonly value?: unknown;
}

interface RestErrorConstructor {
  /**
   * @example
   * throw new RestError("auth", "got no token from the vault", { request, cause });
   */
  new (code: RestError["code"], message: string, details?: Details): RestError;
  readonly prototype: RestError;
}

// Registered, so that a program recognises the errors of an SDK that carries its own copy of restface.
const brand = Symbol.for("restface.error");

// One class stands behind all members of the union, which only an assertion can say.
export const RestError = class RestError extends Error {
  declare readonly code: string;
  declare readonly method: string | undefined;
  declare readonly url: string | undefined;
  declare readonly response: HttpResponse | undefined;
  declare readonly requestId?: string;
  declare readonly idempotencyKey?: string;
  declare readonly issues?: readonly ValidationIssue[];
  declare readonly omittedIssues?: number;

  constructor(code: string, message: string, details: Details = {}) {
    const { response, request = response?.request, cause, issues = [], omittedIssues, outcome, value } = details;
    const mask = (text: string): string => (request ? request.call.mask(text) : text);
    if (request) {
      markCredentialHeaders(request);
      maskCause(cause, request);
    }
    const requestId = response?.requestId && mask(response.requestId);
    const idNote = requestId ? ` (request id ${requestId})` : "";
    const text = mask(request ? `${request.method} ${request.url} ${message}` : message);
    // An error that restates another has its note already.
    super(text.endsWith(idNote) ? text : text + idNote, cause === undefined ? {} : { cause });
    this.code = code;
    if (request) Object.assign(this, { method: request.method, url: mask(request.url) });
    if (response) this.response = response;
    if (requestId) this.requestId = requestId;
    const idempotencyKey = request?.call.idempotencyKey ?? request?.headers["idempotency-key"];
    if (idempotencyKey) this.idempotencyKey = idempotencyKey;
    if (code === "validation") this.issues = issues.map((issue) => maskIssue(issue, mask));
    if (omittedIssues) this.omittedIssues = omittedIssues;
    // Not enumerable: they hold the body, which shows only to those who ask for it.
    Object.defineProperties(this, { outcome: { value: outcome }, value: { value, writable: true } });
  }

  static override [Symbol.hasInstance](value: unknown): boolean {
    // biome-ignore lint/complexity/noThisInStatic: it is the class that was asked, which may be a subclass
    return isInstance(value, this, RestError, brand);
  }

  override get name(): string {
    return "RestError";
  }

  get [brand](): boolean {
    return true;
  }

  toJSON(): object {
    return Object.assign({ name: this.name, message: this.message }, this);
  }
} as RestErrorConstructor;

/** Narrows to the union of restface's errors. Unlike `instanceof`, it works across copies of the package. */
export function isRestError(error: unknown): error is RestError {
  return isError(error) && brand in error;
}

/** Throws a `usage` error. */
export function refuse(message: string): never {
  throw new RestError("usage", message);
}

/**
 * Makes a `RestError` of anything thrown. One that names its request passes through. One that does not, such as
 * a serializer's, keeps its code and gains the context. A framework's control flow is returned as it is.
 */
export function toRestError(error: unknown, code: RestError["code"], what: string, details: Details): Error {
  if (isControlFlow(error)) return error;
  if (!isRestError(error)) return new RestError(code, `${what}: ${reasonOf(error)}`, { ...details, cause: error });
  if (error.method) return error;
  return new RestError(error.code, `${what}: ${error.message}`, { ...details, ...issuesOf(error), cause: error.cause });
}

/** What an error that restates this one takes over from it. */
export function issuesOf(error: RestError): Pick<Details, "issues" | "omittedIssues" | "value"> {
  if (error.code !== "validation") return {};
  return { issues: error.issues, omittedIssues: error.omittedIssues, value: error.value };
}

/**
 * Adds the functions that are awaiting the current one to an error's stack, and returns the error. One that was made
 * in a timer or a socket's callback has none of them. Call it in the `catch` of an async function.
 */
export function withCallerStack<Thrown>(error: Thrown): Thrown {
  if (!isRestError(error)) return error;
  const own = error.stack?.split("\n") ?? [];
  const callers = new Error().stack?.split("\n").slice(2) ?? [];
  error.stack = [...own, ...callers.filter((frame) => !own.includes(frame))].join("\n");
  return error;
}
