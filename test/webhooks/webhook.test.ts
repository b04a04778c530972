import { createHmac } from "node:crypto";
import { sign as signAsGitHub } from "@octokit/webhooks-methods";
import { json, RestClient } from "restface";
import { hmacSignature, standardSignature, stripeSignature, webhook } from "restface/webhooks";
import { Webhook as StandardWebhook } from "standardwebhooks";
import Stripe from "stripe";
import { afterEach, describe, expect, test, vi } from "vitest";
import * as z from "zod";
import { failure, serve } from "../support/server.js";

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

const Event = z.object({ type: z.string(), note: z.string() });
const event = { type: "order.paid", note: "é 😀" };
const body = `${JSON.stringify(event, null, 2)}\r\n`;
const [secret, oldSecret, otherSecret] = ["new", "old", "other"].map((word) => `whsec_${btoa(word.repeat(8))}`);
const now = () => Math.floor(Date.now() / 1000);
const gitHub = (secrets) => hmacSignature(secrets, { header: "X-Hub-Signature-256", prefix: "sha256=" });

function signAsStandard(key, payload, time = now()) {
  const signature = new StandardWebhook(key).sign("msg_1", new Date(time * 1000), payload);
  return { "webhook-id": "msg_1", "webhook-timestamp": `${time}`, "webhook-signature": signature };
}
function signAsStripe(key, payload, timestamp = now()) {
  return { "stripe-signature": Stripe.webhooks.generateTestHeaderString({ payload, secret: key, timestamp }) };
}
const signAsHub = async (key, payload) => ({ "x-hub-signature-256": await signAsGitHub(key, payload) });

describe.each([
  ["standardwebhooks", standardSignature, signAsStandard, " "],
  ["stripe", stripeSignature, signAsStripe, ","],
  ["@octokit/webhooks-methods", gitHub, signAsHub, ","],
])("what %s signs", (_, scheme, sign, separator) => {
  const { unwrap } = webhook(Event, scheme(secret));

  test("is unwrapped from text or bytes, with a record or Headers", async () => {
    const headers = await sign(secret, body);
    const shouted = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toUpperCase(), [value]]));
    const bodies = [body, Buffer.from(`..${body}`).subarray(2), new TextEncoder().encode(body).buffer];
    for (const given of bodies) {
      for (const fields of [headers, shouted, new Headers(headers)]) expect(await unwrap(given, fields)).toEqual(event);
    }
  });

  test("is unwrapped by a Node server", async () => {
    const { url } = await serve(async (request) => ({ json: await unwrap(request.body, request.headers) }));
    const request = new RestClient({ baseUrl: url }).request().headers(await sign(secret, body));
    expect(await request.post().text(body).receive().asJson(200).fetchValue()).toEqual(event);
  });

  test("is an auth error with another secret or body, or with any header missing or damaged", async () => {
    const headers = await sign(secret, body);
    const { message } = await failure(unwrap(body, await sign(otherSecret, body)), "auth");
    expect(message).toBe("the webhook's signature is wrong: check the secret, and that the body is unchanged");
    await failure(unwrap(JSON.stringify(event), headers), "auth");
    await failure(unwrap("not JSON", headers), "auth");
    for (const [name, value] of Object.entries(headers)) {
      expect((await failure(unwrap(body, { ...headers, [name]: undefined }), "auth")).message).toContain("has no");
      for (const damaged of [
        "",
        "é",
        value.slice(0, -2),
        `${value}00`,
        value.replace(/(?<=[,=])[^,=]*=?$|^\w+$/, ""),
      ]) {
        await failure(unwrap(body, { ...headers, [name]: damaged }), "auth");
      }
    }
  });

  test("holds while either side rotates its secret", async () => {
    const rotating = webhook(Event, scheme([secret, oldSecret]));
    for (const key of [secret, oldSecret]) expect(await rotating.unwrap(body, await sign(key, body))).toEqual(event);
    await failure(rotating.unwrap(body, await sign(otherSecret, body)), "auth");

    const time = now();
    const [old, current] = [await sign(oldSecret, body, time), await sign(secret, body, time)];
    const name = Object.keys(old).at(-1);
    expect(await unwrap(body, { ...old, [name]: old[name] + separator + current[name] })).toEqual(event);
  });

  test.each([undefined, "", " \n", [], [secret, undefined], new Uint8Array(), 5])("needs a secret, not %j", (given) =>
    failure(() => scheme(given), "usage"),
  );
});

describe.each([
  ["standardSignature", standardSignature, signAsStandard],
  ["stripeSignature", stripeSignature, signAsStripe],
])("%s", (_, scheme, sign) => {
  test.each([
    [-400, /40\d s old/],
    [400, /s in the future/],
  ])("rejects a time that is off by %i s, unless the tolerance covers it", async (offset, problem) => {
    const headers = sign(secret, body, now() + offset);
    expect((await failure(webhook(Event, scheme(secret)).unwrap(body, headers), "auth")).message).toMatch(problem);
    expect(await webhook(Event, scheme(secret, { tolerance: 600_000 })).unwrap(body, headers)).toEqual(event);
  });

  test("takes a secret that was pasted with its line end, and no signature of another version", async () => {
    const { unwrap } = webhook(Event, scheme(`${secret}\n`));
    expect(await unwrap(body, sign(secret, body))).toEqual(event);
    await failure(unwrap(body, JSON.parse(JSON.stringify(sign(secret, body)).replace(/v1(?=[,=])/, "v0"))), "auth");
  });
});

test("standardSignature takes Svix's header names, a secret without its prefix, and a raw key", async () => {
  const headers = JSON.parse(JSON.stringify(signAsStandard(secret, body)).replaceAll("webhook-", "svix-"));
  for (const key of [secret.slice(6), Buffer.from("new".repeat(8))]) {
    expect(await webhook(Event, standardSignature(key)).unwrap(body, headers)).toEqual(event);
  }
  expect((await failure(() => standardSignature("hunter2!"), "usage")).message).not.toContain("hunter2");
  await failure(() => standardSignature("whsec_"), "usage");
});

test.each(["hex", "base64", "base64url"])("hmacSignature reads %s", async (encoding) => {
  const headers = { "x-signature": createHmac("sha256", "clé").update(body).digest(encoding) };
  const { unwrap } = webhook(Event, hmacSignature("clé", { header: "x-signature", encoding }));
  expect(await unwrap(body, headers)).toEqual(event);
});

const deliver = async (text, options, schema = Event) =>
  webhook(schema, gitHub(secret), options).unwrap(text, await signAsHub(secret, text));

test.each([
  ["a BOM", `\uFEFF${body}`],
  ["a form", `${new URLSearchParams({ payload: body })}`],
])("a body with %s reads like any other", async (_, text) => expect(await deliver(text)).toEqual(event));

test("an id keeps its digits, unless json() says otherwise", async () => {
  expect(await deliver("9007199254740993", {}, z.unknown())).toBe(9007199254740993n);
  expect(await deliver("9007199254740993", { json: json({ bigint: false }) }, z.unknown())).toBe(2 ** 53);
});

test.each([
  [event, "already parsed"],
  [[event], "already parsed"],
  [undefined, "read it first"],
  [new Blob([body]), "read it first"],
  [Promise.resolve(body), "read it first"],
])("the body %o is a usage error that says why", async (given, reason) => {
  expect((await failure(webhook(Event, gitHub(secret)).unwrap(given, {}), "usage")).message).toContain(reason);
});

test("a signed body that is no JSON is a decode error, and one that fails its schema a validation error", async () => {
  await failure(deliver("{"), "decode");
  const { issues, value } = await failure(deliver('{"type":"a"}'), "validation");
  expect([issues.map(({ path }) => path), value]).toEqual([[["note"]], { type: "a" }]);
});

test("onMismatch lets such an event through, but never a forged one", async () => {
  const text = '{"type":"a","note":null}';
  const onMismatch = vi.fn();
  expect(await deliver(text, { onMismatch })).toEqual({ type: "a", note: null });
  expect(onMismatch.mock.calls.map(([error]) => error.code)).toEqual(["validation"]);
  await expect(deliver(text, { onMismatch: () => Promise.reject(new Error("no")) })).rejects.toThrow("no");

  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const { unwrap } = webhook(Event, gitHub(secret), { onMismatch: "warn" });
  for (let count = 0; count < 2; count++) await unwrap(text, await signAsHub(secret, text));
  expect(warn.mock.calls).toEqual([[expect.stringContaining("does not match its schema at note")]]);
  await failure(unwrap(text, await signAsHub(otherSecret, text)), "auth");
});

test("a scheme of one's own must say true", async () => {
  expect(
    await webhook(Event, { verify: (_, header) => header("X-Key") === "a" }).unwrap(body, { "x-key": "a" }),
  ).toEqual(event);
  await failure(webhook(Event, { verify() {} }).unwrap(body, {}), "auth");
});

test("a platform without Web Crypto gets a usage error", async () => {
  const headers = await signAsHub(secret, body);
  vi.stubGlobal("crypto", undefined);
  await failure(webhook(Event, gitHub(secret)).unwrap(body, headers), "usage");
});
