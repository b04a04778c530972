import { RestError } from "../../errors/rest-error.js";
import { maskSecrets } from "../../errors/secrets.js";
import type { HttpResponse } from "../../http/http-response.js";
import { isObject } from "../../platform/kinds.js";
import { parseQuery } from "../../url/query.js";
import { pastedToken } from "./pasted.js";

/** What a token endpoint has granted. */
export interface Grant {
  readonly accessToken: string;
  readonly refreshToken: string | undefined;
  /** In milliseconds, or `Infinity` if the server did not say. */
  readonly lifetime: number;
}

/**
 * The types that need a proof with each request, or are no access token (RFC 8693, 2.2.1). Any other is a vendor's
 * name for a bearer token.
 */
const unusableTypes = ["dpop", "mac", "n_a", "pop"];

/** RFC 6749, 5.1 and 5.2. No error quotes the body, which may hold tokens, nor any of the `secrets`. */
export async function readGrant(response: HttpResponse, secrets: readonly string[]): Promise<Grant> {
  const fields = await fieldsOf(response);
  const fault = faultOf(fields);
  if (!response.ok || fault) {
    const reason = maskSecrets(errorTextOf(fields), secrets) || (response.ok ? fault : "");
    throw new RestError("auth", `answered ${response.status}${reason ? ` with ${reason}` : ""}`, { response });
  }
  const seconds = Number(fields.expires_in);
  return {
    accessToken: accessTokenOf(fields),
    refreshToken: textOf(fields.refresh_token) || undefined,
    lifetime: seconds > 0 ? seconds * 1000 : Infinity,
  };
}

/** JSON, or else a form, which servers label as anything. */
async function fieldsOf(response: HttpResponse): Promise<Record<string, unknown>> {
  const json = await response.json().catch(() => undefined);
  if (isObject(json)) return json;
  const text = await response.text();
  return Object.fromEntries(parseQuery(text.trim()));
}

function faultOf(fields: Record<string, unknown>): string | undefined {
  if (!accessTokenOf(fields)) return "no usable access_token";
  if (unusableTypes.includes(textOf(fields.token_type).toLowerCase())) return "no usable token_type";
  return undefined;
}

function errorTextOf({ error, error_description: description }: Record<string, unknown>): string {
  const words = isObject(error) ? [error.message] : [error, description];
  return words.map(textOf).filter(Boolean).join(": ");
}

function accessTokenOf(fields: Record<string, unknown>): string {
  return pastedToken(textOf(fields.access_token), "Bearer");
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : "";
}
