import { callable, checkOptions, either, list, oneOf, record, text } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import { headerName, headerText } from "../../http/headers.js";
import type { Call, HttpRequest } from "../../http/http-request.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Middleware } from "../../http/middleware.js";
import { formPayload } from "../../payloads/payload.js";
import { toBytes } from "../../platform/bytes.js";
import { toBase64 } from "../../platform/encodings.js";
import { entriesOf, listOf } from "../../platform/records.js";
import { parseAbsoluteUrl } from "../../platform/url-parts.js";
import { percentEncode } from "../../url/url-value.js";
import { renewingAuth } from "./authorization.js";
import { type TokenRequest, withRetries } from "./oauth2-request.js";
import { readGrant } from "./oauth2-response.js";
import { pastedKey } from "./pasted.js";
import type { RenewalScope } from "./renewal.js";
import { SharedLogin, type StoreOptions, storeRules } from "./shared-login.js";
import type { IssuedToken } from "./token-cache.js";

/** Settings of {@link oauth2}. */
interface OAuth2Options extends StoreOptions {
  readonly tokenUrl: string | URL;
  readonly clientId: string;
  /** A public client, which can only use a refresh token, has none. */
  readonly clientSecret?: string | undefined;
  /** Where the secret goes: `"basic"`, the default, in `Authorization`, or `"body"` in the form. */
  readonly clientAuth?: "basic" | "body" | undefined;
  readonly scope?: string | readonly string[] | undefined;
  /** More fields for the token request, such as `{ audience }`. */
  readonly parameters?: Readonly<Record<string, string>> | undefined;
  /** Headers for the token request only, such as a gateway's key. They win over the usual ones. */
  readonly headers?: Readonly<Record<string, string>> | undefined;
  /** Uses the refresh token grant in place of client credentials. One in the `store` wins over it. */
  readonly refreshToken?: string | undefined;
  /** Stores the refresh token when the server rotates it. It is awaited before the access token is used. */
  readonly onRefreshToken?: ((refreshToken: string) => unknown) | undefined;
}

/**
 * A field of the token request is masked in all of the call's messages and URLs if its name says that it is a secret.
 * Any other may be an id that is in URLs too. It is masked where the issuer repeats it, unless it is surely public.
 */
const secretField = /pass|secret|token|assertion|key|code|credential/i;
const publicField = /^(accept|audience|client_id|redirect_uri|resource|scope|\w+[_-]type)$/;

const unfinished = 'onRefreshToken did not finish. If it uses this client, it needs without("auth")';

/** OAuth 2.0 (RFC 6749), by client credentials or a refresh token. Tokens are cached and renewed as `bearer` does. */
export function oauth2(given: OAuth2Options): Middleware {
  checkOAuth2Options(given);
  const options = cleaned(given);
  if (!options.clientSecret && !options.refreshToken && !options.store) {
    refuse("oauth2() needs a clientSecret or a refreshToken, or a store that has one");
  }
  const login = new SharedLogin(options, options.refreshToken);
  /** A refresh token that this process has rotated, and `onRefreshToken` has not yet taken. */
  let unreported: string | undefined;

  async function requestToken(request: HttpRequest, scope: RenewalScope): Promise<IssuedToken> {
    const { call } = request;
    const { refreshToken } = login;
    const tokenRequest = tokenRequestOf({ ...options, refreshToken }, call);
    const send = (): Promise<HttpResponse> =>
      scope.send(!!refreshToken, (signal) => call.send({ ...tokenRequest, signal, timeout: Infinity }));
    const askedAt = Date.now();
    const response = await withRetries(send, { ...request, ...tokenRequest, signal: scope.signal });
    const grant = await readGrant(
      response,
      valuesOf(options, (name) => !publicField.test(name)),
    );
    call.markSecret(grant.accessToken);
    if (refreshToken && grant.refreshToken && grant.refreshToken !== refreshToken) {
      call.markSecret(grant.refreshToken);
      login.refreshToken = grant.refreshToken;
      unreported = grant.refreshToken;
    }
    return { token: grant.accessToken, expiresAt: askedAt + grant.lifetime };
  }

  return renewingAuth("Bearer", async (request, scope, rejected) => {
    const issued = await login.token(scope, rejected, async (outage) => {
      const usesClientCredentials = options.clientSecret && !login.refreshToken;
      // Two processes that spent the same refresh token would end the login for all.
      if (outage && !usesClientCredentials) throw outage.error;
      if (!usesClientCredentials && !login.refreshToken) refuse("the store has no refresh token: log in first");
      return requestToken(request, scope);
    });
    const rotated = unreported;
    if (rotated && rotated === login.refreshToken)
      await scope.call(unfinished, () => options.onRefreshToken?.(rotated));
    unreported = undefined;
    return issued;
  });
}

function tokenRequestOf(options: OAuth2Options, call: Call): TokenRequest {
  const { clientId, clientSecret, clientAuth = "basic", refreshToken, scope = [] } = options;
  const basic = clientSecret && clientAuth === "basic" ? basicCredentials(clientId, clientSecret) : undefined;
  const named = valuesOf(options, (name) => secretField.test(name) && !publicField.test(name));
  for (const secret of [clientSecret, refreshToken, basic, ...named]) if (secret) call.markSecret(secret);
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
    ...options.headers,
  };
  return { method: "POST", url: `${options.tokenUrl}`, headers, body };
}

/** The values of the `parameters` and `headers` whose names pass the test. */
function valuesOf({ parameters, headers }: OAuth2Options, test: (name: string) => boolean): string[] {
  const fields = Object.entries({ ...parameters, ...headers }).filter(([name, value]) => value && test(name));
  return fields.flatMap(([, value]) => listOf(value).map(String));
}

/** Section 2.3.1 has both halves form-encoded before they are joined. */
function basicCredentials(clientId: string, clientSecret: string): string {
  return toBase64(toBytes(`${percentEncode(clientId)}:${percentEncode(clientSecret)}`));
}

/** The options with their credentials trimmed, and their headers as they are sent. */
function cleaned(options: OAuth2Options): OAuth2Options {
  const { clientId, clientSecret, refreshToken } = options;
  const headers = entriesOf(options.headers ?? {}, "headers").filter(([, value]) => value !== undefined);
  return {
    ...options,
    clientId: pastedKey(clientId),
    clientSecret: pastedKey(clientSecret ?? "") || undefined,
    refreshToken: pastedKey(refreshToken ?? "") || undefined,
    headers: Object.fromEntries(headers.map(([name, value]) => [headerName(name), headerText(name, value)])),
  };
}

function checkOAuth2Options(options: OAuth2Options): void {
  checkOptions(
    "oauth2()",
    options,
    {
      tokenUrl: { accepts: (value) => parseAbsoluteUrl(`${value}`) !== undefined, expected: "an absolute http(s) URL" },
      clientId: text,
      clientSecret: text,
      clientAuth: oneOf("basic", "body"),
      scope: either(text, list),
      parameters: record,
      headers: record,
      refreshToken: text,
      onRefreshToken: callable,
      ...storeRules,
    },
    ["tokenUrl", "clientId"],
  );
}
