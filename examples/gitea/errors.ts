import type { RestError } from "restface";

/** Any failure of a call. `cause` is restface's own error, which `request.isStatusError` takes. */
export class GiteaError extends Error {
  override name = "GiteaError";
  override readonly cause: RestError;
  /** Undefined if no response came. */
  readonly status: number | undefined;

  constructor(cause: RestError) {
    super(cause.message);
    this.cause = cause;
    this.status = cause.response?.status;
  }
}

/** The token is missing, wrong, or lacks the scope. */
export class AuthenticationError extends GiteaError {
  override name = "AuthenticationError";
}

/** It does not exist, or the token may not see it. */
export class NotFoundError extends GiteaError {
  override name = "NotFoundError";
}

/** Gitea rejected a field of the request. */
export class ValidationError extends GiteaError {
  override name = "ValidationError";
}

const classesByStatus: Record<number, typeof GiteaError> = {
  401: AuthenticationError,
  403: AuthenticationError,
  404: NotFoundError,
  422: ValidationError,
};

export function toGiteaError(error: RestError): GiteaError {
  const ErrorClass = classesByStatus[error.response?.status ?? 0] ?? GiteaError;
  return new ErrorClass(error);
}
