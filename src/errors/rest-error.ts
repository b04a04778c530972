import type { HttpRequest } from "../http/http-request.js";
import type { HttpResponse } from "../http/http-response.js";
import { markCredentialHeaders, maskCause } from "./secrets.js";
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
};

type ValidationFailure = Failure<"validation"> & {
  readonly issues: readonly ValidationIssue[];
};

type StatusFailure = Failure<"status"> & {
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
  | ValidationFailure
  | StatusFailure;

interface Details {
  /** Starts the message with this request's method and URL, and masks its secrets. Defaults to the response's. */
  readonly request?: HttpRequest | undefined;
  readonly response?: HttpResponse | undefined;
  readonly cause?: unknown;
  readonly issues?: readonly ValidationIssue[] | undefined;
  readonly outcome?: StatusFailure["outcome"] | undefined;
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

export const RestError = class RestError extends Error {
  constructor(code: string, message: string, details: Details = {}) {
    const { response, request = response?.request, cause, issues, outcome } = details;
    if (request) {
      markCredentialHeaders(request);
      maskCause(cause, request);
    }
    super(
      request ? request.call.mask(`${request.method} ${request.url} ${message}`) : message,
      cause === undefined ? {} : { cause },
    );
    Object.assign(
      this,
      { code },
      request && { method: request.method, url: request.call.mask(request.url) },
      response && { response },
      code === "validation" && { issues: issues ?? [] },
    );
    // Not enumerable: its value is the body, which shows only to those who ask for it.
    Object.defineProperty(this, "outcome", { value: outcome });
  }

  override get name(): string {
    return "RestError";
  }

  get [brand](): boolean {
    return true;
  }

  toJSON(): object {
    return { name: this.name, message: this.message, ...(this as object) };
  }
} as unknown as RestErrorConstructor;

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
  const { issues } = error as Details;
  return new RestError(error.code, `${what}: ${error.message}`, { ...details, issues, cause: error.cause });
}
