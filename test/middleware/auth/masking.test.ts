import { inspect } from "node:util";
import { basic, oauth2 } from "restface";
import { describe, expect, test } from "vitest";
import { failure, serve } from "../../support/server.js";

const escapeAll = (text, pattern, escaped) => text.replace(pattern, (character) => escaped(character.charCodeAt(0)));

async function errorOf(auth, body, code = "status") {
  const { client } = await serve(() => ({ status: code === "status" ? 401 : 200, body }));
  const request = client({ middleware: [auth] }).request();
  return failure(request.receive().asJson(200).fetchValue(), code);
}

describe.each(["hunter2", "pw!", 'c0rrect "horse" \\ <b>/&é😀'])("the password %j of basic() is masked", (password) => {
  test.each([
    ["as it is", (text) => text],
    ["in JSON", (text) => JSON.stringify(text).slice(1, -1)],
    ["in JSON of ASCII", (text) => escapeAll(text, /[^\w ]/g, (code) => `\\u${code.toString(16).padStart(4, "0")}`)],
    ["in a URL", encodeURIComponent],
    ["in a form", (text) => `${new URLSearchParams({ "": text })}`.slice(1)],
    ["in HTML", (text) => escapeAll(text, /[<>&"]/g, (code) => `&#${code};`)],
    ["read as Latin-1", (text) => Buffer.from(text).toString("latin1")],
  ])("%s", async (_, repeat) => {
    const error = await errorOf(basic("ada", password), `bad ${repeat(`ada:${password}`)} here`);
    expect(error.message).toMatch(/bad ada(:|%3A|\\u003a)\*\*\* here$/);
  });
});

test("a password of other letters does not match every escaped URL, or take long over one", async () => {
  const { client, url } = await serve();
  const request = client({ middleware: [basic("ada", "пароль".repeat(8))] }).request("я".repeat(200));
  expect((await request.fetchResponse()).url).toBe(`${url}/${"%D1%8F".repeat(200)}`);
});

test("also in a decode error, and in its cause", async () => {
  const error = await errorOf(basic("ada", "hunter2"), "hunter2", "decode");
  expect(inspect(error, { depth: 9 })).not.toContain("hunter2");
});

test.each([
  ["sk_live_1", "", "bad ***"],
  ["0123456789abcdef", "X", "bad ***"],
  ["ada.lovelace@example.com", "hunter2", "bad ada.lovelace@example.com"],
])("a user %j with the password %j shows as %j", async (user, password, expected) => {
  expect((await errorOf(basic(user, password), `bad ${user}`)).message).toContain(expected);
});

test.each([
  ["password", "***"],
  ["client_assertion", "***"],
  ["subject_token", "***"],
  ["vendor_pin", "***"],
  ["audience", "v4lue/1 2"],
  ["subject_token_type", "v4lue/1 2"],
])("the issuer repeats the parameter %s of oauth2(), which shows as %j", async (name, expected) => {
  const { client, url } = await serve(({ text }) => ({
    status: 400,
    json: { error: "invalid_grant", error_description: `bad ${new URLSearchParams(text).get(name)}` },
  }));
  const auth = oauth2({ tokenUrl: url, clientId: "id", clientSecret: "s3cret", parameters: { [name]: "v4lue/1 2" } });
  const request = client({ middleware: [auth] }).request();
  for (const error of await Promise.all([1, 2].map(() => failure(request.fetch(), "auth")))) {
    expect(error.message).toContain(`invalid_grant: bad ${expected}`);
    expect(inspect(error, { depth: 9 }).includes("v4lue")).toBe(expected !== "***");
  }
});

test("a parameter that is an id stays in the URL of the response", async () => {
  const { client, url } = await serve(() => ({ json: { access_token: "abc" } }));
  const auth = oauth2({ tokenUrl: url, clientId: "id", clientSecret: "s3cret", parameters: { account_id: "acme" } });
  const request = client({ middleware: [auth] }).request("acme");
  expect((await request.fetchResponse()).url).toBe(`${url}/acme`);
});
