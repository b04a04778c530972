// Runs the recipes of docs/auth.md, as they are printed there, against oidc-provider.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { RequestListener } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, mock, type TestContext, test } from "node:test";
import Provider from "oidc-provider";
import * as oidc from "openid-client";
import { oauth2, RestClient } from "restface";
import { cookies } from "restface/cookies";
import { fileTokenStore } from "restface/node";
import { failuresOf, listen, runWorkers } from "./workers.js";

const snippets = readFileSync(new URL("../../docs/auth.md", import.meta.url), "utf8").split(/^```.*/m);
const recipesFile = new URL(`recipes-${process.pid}.ts`, import.meta.url);
writeFileSync(recipesFile, snippets.find((snippet) => snippet.includes('from "openid-client"')) ?? "");
const recipes = await import(recipesFile.href).finally(() => rmSync(recipesFile));

const redirectUri = "http://127.0.0.1/callback";
const plainHttp = { execute: [oidc.allowInsecureRequests] };
const keys = await crypto.subtle.generateKey({ name: "ECDSA", namedCurve: "P-256" }, true, ["sign", "verify"]);
const { key_ops, ...publicKey } = await crypto.subtle.exportKey("jwk", keys.publicKey);

// The provider remarks on each of its defaults.
for (const level of ["info", "warn"] as const) mock.method(console, level, () => {});

async function setUp(context: TestContext) {
  let listener: RequestListener = () => {};
  const url = await listen(context, (request, response) => listener(request, response));
  const provider = new Provider(url, {
    clients: [
      {
        client_id: "cli",
        application_type: "native",
        token_endpoint_auth_method: "none",
        grant_types: ["authorization_code", "refresh_token", "urn:ietf:params:oauth:grant-type:device_code"],
        redirect_uris: [redirectUri],
      },
      {
        client_id: "service",
        token_endpoint_auth_method: "private_key_jwt",
        jwks: { keys: [publicKey] },
        grant_types: ["client_credentials"],
        response_types: [],
      },
    ],
    features: { deviceFlow: { enabled: true }, clientCredentials: { enabled: true } },
  });
  listener = provider.callback();
  const grants: string[] = [];
  provider.on("grant.success", (call) => grants.push(call.oidc.params.grant_type));
  const directory = mkdtempSync(join(tmpdir(), "restface-oidc-"));
  context.after(() => rmSync(directory, { recursive: true }));
  const file = join(directory, "tokens.json");
  const config = await oidc.discovery(new URL(url), "cli", undefined, oidc.None(), plainHttp);
  return { url, provider, grants, file, store: fileTokenStore(file), config };
}

/** Stands in for the person: follows the provider's redirects and submits its forms. Gives the last URL. */
async function visit(start: string | URL): Promise<URL> {
  let url = new URL(start);
  const { origin } = url;
  const browser = new RestClient({ baseUrl: origin, middleware: [cookies()] });
  let form: Record<string, string> | undefined;
  while (url.origin === origin) {
    const page = browser.request().url((base) => base.resolve(url.href));
    const response = await (form ? page.post().form(form) : page).receiveText(200, "3xx").fetchResponse();
    const html = await response.text();
    const target = response.header("location") ?? /<form[^>]* action="([^"]+)"/.exec(html)?.[1];
    if (!target) break;
    const hidden = [...html.matchAll(/type="hidden" name="(\w+)" value="([^"]*)"/g)].map((match) => match.slice(1));
    form = response.ok ? { ...Object.fromEntries(hidden), login: "ada", password: "any" } : undefined;
    url = new URL(target, url);
  }
  return url;
}

describe("the manual's recipes", { concurrency: true }, () => {
  test("after the device flow, a client calls with the stored token", async (context) => {
    const { url, grants, store, config } = await setUp(context);
    await recipes.logInOnDevice(config, store, (page: string, code: string) => visit(`${page}?user_code=${code}`));
    const middleware = [oauth2({ tokenUrl: `${url}/token`, clientId: "cli", store })];
    const me = await new RestClient({ baseUrl: url, middleware }).request("me").receive().asJson(200).fetchValue();
    assert.deepEqual([me, grants.length], [{ sub: "ada" }, 1]);
    assert.ok((await store.get())?.refreshToken);
  });

  test("after PKCE, two copies of a command renew an expired token once, and the login lives on", async (context) => {
    const { url, grants, file, store, config } = await setUp(context);
    await recipes.logInWithBrowser(config, store, redirectUri, visit);
    const job = { url: `${url}/me`, file, login: { tokenUrl: `${url}/token` } };
    for (const jobs of [[job, job], [job]]) {
      const before = await store.get();
      await store.set({ ...before, version: 1, expiresAt: Date.now() });
      assert.deepEqual(failuresOf(await runWorkers(context, jobs)), []);
      assert.notEqual((await store.get())?.refreshToken, before?.refreshToken);
    }
    assert.deepEqual(grants, ["authorization_code", "refresh_token", "refresh_token"]);
  });

  test("private_key_jwt gets one token, which the provider knows", async (context) => {
    const { url, provider, grants } = await setUp(context);
    const baseUrl = await listen(context, async ({ headers }, response) => {
      response.end((await provider.ClientCredentials.find(headers.authorization?.slice("Bearer ".length)))?.clientId);
    });
    const auth = await recipes.privateKeyJwt(new URL(url), "service", keys.privateKey, plainHttp);
    const request = new RestClient({ baseUrl, middleware: [auth] }).request().receiveText(200);
    assert.deepEqual([await request.fetchValue(), await request.fetchValue()], ["service", "service"]);
    assert.deepEqual(grants, ["client_credentials"]);
  });
});
