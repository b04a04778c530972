import { apiKey, basic, bearer, oauth2 } from "restface";
import { expect, test } from "vitest";
import { failure, serve } from "../../support/server.js";

async function sentWith(middleware, path = "") {
  const { client, seen, url } = await serve();
  await client({ baseUrl: url + path, middleware: [middleware] })
    .request()
    .fetch();
  return seen[0];
}

const fromFiles = ["abc\n", "abc\r\n", "\ufeffabc\r\n\r\n"];
const padded = [...fromFiles, " abc\t", "\u00a0abc\u200b"];

test.each([...padded, "Bearer abc", "bearer  abc\n", '"abc"\n', "'Bearer abc'", "Authorization: Bearer abc"])(
  "the token %j is abc",
  async (token) => {
    expect((await sentWith(bearer(token))).headers.authorization).toBe("Bearer abc");
    expect((await sentWith(bearer(() => ({ token })))).headers.authorization).toBe("Bearer abc");
  },
);

test.each([
  ["Bearerabc", "Bearer", "Bearer Bearerabc"],
  ["Bot abc\n", "Bot", "Bot abc"],
  ['token="a b"', "Token", 'Token token="a b"'],
  ['"abc"', "Key", 'Key "abc"'],
])("the token %j of the scheme %s is sent as %j", async (token, scheme, expected) => {
  expect((await sentWith(bearer(token, { scheme }))).headers.authorization).toBe(expected);
});

test.each(padded)("the key %j is abc, wherever it goes", async (value) => {
  expect((await sentWith(apiKey({ in: "header", name: "k", value }))).headers.k).toBe("abc");
  expect((await sentWith(apiKey({ in: "query", name: "k", value: () => value }))).url).toBe("/?k=abc");
  expect((await sentWith(apiKey({ in: "path", name: "k", value }), "/{k}")).url).toBe("/abc");
});

test.each([...fromFiles.map((text) => [text, text, "abc:abc"]), ["abc", " a b \n", "abc: a b "]])(
  "the user %j and the password %j are %j",
  async (user, password, expected) => {
    expect((await sentWith(basic(user, password))).headers.authorization).toBe(`Basic ${btoa(expected)}`);
  },
);

test.each(padded)("OAuth 2 credentials of %j are abc", async (text) => {
  const issuer = await serve(() => ({ json: { access_token: text } }));
  const sent = await sentWith(oauth2({ tokenUrl: issuer.url, clientId: text, clientSecret: text, refreshToken: text }));
  expect([issuer.seen[0].headers.authorization, issuer.seen[0].text, sent.headers.authorization]).toEqual([
    `Basic ${btoa("abc:abc")}`,
    "grant_type=refresh_token&refresh_token=abc",
    "Bearer abc",
  ]);
});

test.each([
  () => bearer("\n"),
  () => bearer("s3cret\ns3cret\n"),
  () => apiKey({ in: "query", name: "k", value: "\r\n" }),
  () => oauth2({ tokenUrl: "http://api.test", clientId: "a", clientSecret: "\n" }),
])("an empty file, or one of two lines, throws at once (%#)", async (make) => {
  expect((await failure(make, "usage")).message).not.toContain("s3cret");
});
