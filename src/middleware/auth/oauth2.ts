import * as z from "zod/mini";
import { callable, checkOptions, either, list, oneOf, record, text } from "../../errors/option-checks.js";
import { RestError, refuse } from "../../errors/rest-error.js";
import type { HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Middleware } from "../../http/middleware.js";
import { formPayload } from "../../payloads/payload.js";
import { toBase64 } from "../../platform/base64.js";
import { toBytes } from "../../platform/bytes.js";
import { listOf } from "../../platform/records.js";
import { parseUrl } from "../../url/url-builder.js";
import { percentEncode } from "../../url/url-value.js";
import { renewingAuth } from "./bearer.js";
import type { Token } from "./token-cache.js";

/** Settings of {@link oauth2}. */
interface OAuth2Options {
  readonly tokenUrl: string | URL;
  readonly clientId: string;
  /** A public client, which can only use a refresh token, has none. */
  readonly clientSecret?: string | undefined;
  /** Where the secret goes: `"basic"`, the default, in `Authorization`, or `"body"` in the form. */
  readonly clientAuth?: "basic" | "body" | undefined;
  readonly scope?: string | readonly string[] | undefined;
  /** More fields for the token request, such as `{ audience }`. */
  readonly parameters?: Readonly<Record<string, string>> | undefined;
  /** Uses the refresh token grant in place of client credentials. */
  readonly refreshToken?: string | undefined;
  /** Stores the refresh token when the server rotates it. It is awaited before the access token is used. */
  readonly onRefreshToken?: ((refreshToken: string) => unknown) | undefined;
}

/** OAuth 2.0 (RFC 6749), by client credentials or a refresh token. Tokens are cached and renewed as `bearer` does. */
export function oauth2(options: OAuth2Options): Middleware {
  checkOAuth2Options(options);
  let { refreshToken } = options;
  return renewingAuth("Bearer", async (request): Promise<Token> => {
    const askedAt = Date.now();
    const response = await requestToken(request, options, refreshToken);
    const reply = await readReply(response);
    request.call.markSecret(reply.access_token);
    if (refreshToken && reply.refresh_token && reply.refresh_token !== refreshToken) {
      // Kept before it is stored: the old one is spent even if storing fails.
      refreshToken = reply.refresh_token;
      request.call.markSecret(refreshToken);
      await options.onRefreshToken?.(refreshToken);
    }
    const lifetime = Number(reply.expires_in);
    return { token: reply.access_token, expiresAt: lifetime > 0 ? askedAt + lifetime * 1000 : undefined };
  });
}

/** The request has no signal: other calls may be waiting for the same token. */
function requestToken(
  { call }: HttpRequest,
  options: OAuth2Options,
  refreshToken: string | undefined,
): Promise<HttpResponse> {
  const { clientId, clientSecret, clientAuth = "basic", scope = [] } = options;
  // Section 2.3.1 has both halves form-encoded before they are joined.
  const basic =
    clientSecret && clientAuth === "basic" && toBase64(toBytes([clientId, clientSecret].map(percentEncode).join(":")));
  for (const secret of [clientSecret, refreshToken, basic]) if (secret) call.markSecret(secret);
  const { body, type } = formPayload({
    grant_type: refreshToken ? "refresh_token" : "client_credentials",
    refresh_token: refreshToken,
    scope: listOf(scope).join(" ") || undefined,
    ...(!basic && { client_id: clientId, client_secret: clientSecret }),
    ...options.parameters,
  });
  const headers = {
    accept: "application/json",
    "content-type": type,
    ...(basic && { authorization: `Basic ${basic}` }),
  };
  return call.send({ method: "POST", url: `${options.tokenUrl}`, headers, body });
}

/** Sections 5.1 and 5.2. No error quotes the body, which may hold tokens. */
async function readReply(
  response: HttpResponse,
): Promise<{ access_token: string; refresh_token?: string | null | undefined; expires_in?: unknown }> {
  const body = await response.json().catch(() => undefined);
  const refusal = z.object({ error: z.string(), error_description: z.nullish(z.string()) }).safeParse(body).data;
  const grant = z
    .object({
      access_token: z.string().check(z.minLength(1)),
      token_type: z.nullish(z.string().check(z.regex(/^bearer$/i))),
      expires_in: z.nullish(z.union([z.number(), z.string()])),
      refresh_token: z.nullish(z.string()),
    })
    .safeParse(body);
  if (response.ok && grant.success) return grant.data;
  const fields = grant.error?.issues.map(({ path }) => path.join(".") || "JSON").join(", ");
  const reason = refusal
    ? [refusal.error, refusal.error_description].filter(Boolean).join(": ")
    : fields && `no usable ${fields}`;
  throw new RestError("auth", `answered ${response.status}${reason ? ` with ${reason}` : ""}`, { response });
}

function checkOAuth2Options(options: OAuth2Options): void {
  checkOptions(
    "oauth2()",
    options,
    {
      tokenUrl: { accepts: (value) => parseUrl(value) !== undefined, expected: "an absolute http(s) URL" },
      clientId: text,
      clientSecret: text,
      clientAuth: oneOf("basic", "body"),
      scope: either(text, list),
      parameters: record,
      refreshToken: text,
      onRefreshToken: callable,
    },
    ["tokenUrl", "clientId"],
  );
  if (!options.clientSecret && !options.refreshToken) refuse("oauth2() needs a clientSecret or a refreshToken");
}
