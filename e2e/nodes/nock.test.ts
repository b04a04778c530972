import nock from "nock";
import { expect, test } from "vitest";
import { serve } from "../../test/support/server.js";
import { wayOfCalls } from "../../test/support/transports.js";

test("the default transport follows nock as it is started and stopped", async () => {
  const { client, url } = await serve(() => ({ body: "real" }));
  const request = client().request().postJson({ a: 1 }).receiveText(200);
  for (let round = 0; round < 2; round++) {
    nock(url).post("/", { a: 1 }).reply(200, "mocked");
    expect(await request.fetchValue()).toBe("mocked");
    nock.restore();
    expect([await request.fetchValue(), await wayOfCalls()]).toEqual(["real", "dispatcher"]);
    nock.activate();
  }
});
