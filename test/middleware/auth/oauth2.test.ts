import { inspect } from "node:util";
import { OAuth2Server } from "oauth2-mock-server";
import { oauth2 } from "restface";
import { afterAll, beforeEach, expect, test, vi } from "vitest";
import { failure, serve, serveInTurn } from "../../support/server.js";

const issuer = new OAuth2Server();
await issuer.issuer.keys.generate("RS256");
await issuer.start(0, "127.0.0.1");
afterAll(() => issuer.stop());

const settings = {
  tokenUrl: `http://127.0.0.1:${issuer.address().port}/token`,
  clientId: "my app",
  clientSecret: "s3cret:&value",
};
const grants = [];
function onGrant(change) {
  issuer.service.on("beforeResponse", (response, request) => {
    change?.(response);
    grants.push({ form: { ...request.body }, headers: request.headers, reply: response.body });
  });
}
beforeEach(() => {
  grants.length = 0;
  issuer.service.removeAllListeners("beforeResponse");
});

test("client credentials go in Authorization, encoded, and one token serves many calls", async () => {
  onGrant((response) => Object.assign(response.body, { token_type: "bEaReR" }));
  const { client, seen } = await serve();
  const auth = oauth2({ ...settings, scope: ["a", "b"], parameters: { audience: "shop" } });
  const request = client({ headers: { "x-own": "1" }, middleware: [auth] }).request();
  await Promise.all([request.fetch(), request.fetch()]);
  await request.fetch();
  const [{ form, headers, reply }, ...more] = grants;
  expect([form, more]).toEqual([{ grant_type: "client_credentials", scope: "a b", audience: "shop" }, []]);
  expect([atob(headers.authorization.slice(6)), headers["x-own"]]).toEqual(["my%20app:s3cret%3A%26value", undefined]);
  expect(seen[2].headers.authorization).toBe(`Bearer ${reply.access_token}`);
});

test("or in the body, and expires_in is obeyed even as a string", async () => {
  onGrant((response) => Object.assign(response.body, { expires_in: "0.001" }));
  const request = (await serve()).client({ middleware: [oauth2({ ...settings, clientAuth: "body" })] }).request();
  await request.fetch();
  await request.fetch();
  expect(grants).toHaveLength(2);
  expect(grants[0].form).toMatchObject({ client_id: "my app", client_secret: settings.clientSecret });
  expect(grants[0].headers).not.toHaveProperty("authorization");
});

test("a rotated refresh token is stored and used, even after storing has failed", async () => {
  onGrant();
  const { client } = await serveInTurn({ status: 401 }, {});
  const onRefreshToken = vi.fn().mockRejectedValueOnce(new Error("disk full"));
  const request = client({
    middleware: [oauth2({ ...settings, clientSecret: undefined, refreshToken: "first", onRefreshToken })],
  }).request();
  expect((await failure(request.fetch(), "auth")).message).toContain("disk full");
  expect((await request.fetchResponse()).ok).toBe(true);
  const issued = grants.map(({ reply }) => reply.refresh_token);
  expect(onRefreshToken.mock.calls.flat()).toEqual(issued);
  expect(grants.map(({ form }) => form.refresh_token)).toEqual(["first", issued[0], issued[1]]);
  expect(grants[0].form).toMatchObject({ grant_type: "refresh_token", client_id: "my app" });
});

test.each([
  [400, { error: "invalid_client", error_description: "bad s3cret:&value" }, "400 with invalid_client: bad ***"],
  [200, { error: "bad_verification_code" }, "200 with bad_verification_code"],
  [200, { access_token: "s3cret-token", token_type: "mac" }, "no usable token_type"],
  [502, "<html>", "502"],
])("a reply of %i %j is an auth error without secrets", async (statusCode, body, expected) => {
  onGrant((response) => Object.assign(response, { statusCode, body }));
  const { client, seen } = await serve();
  const error = await failure(
    client({ middleware: [oauth2(settings)] })
      .request()
      .fetch(),
    "auth",
  );
  expect(error.message).toContain(expected);
  expect([error.response.status, seen]).toEqual([statusCode, []]);
  expect(inspect(error, { depth: 9 })).not.toContain("s3cret");
});
