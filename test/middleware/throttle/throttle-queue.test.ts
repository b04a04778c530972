import { setImmediate as settle } from "node:timers/promises";
import fc from "fast-check";
import { HttpResponse, RestClient, throttle } from "restface";
import { expect, test } from "vitest";
import { seeded } from "../../support/server.js";

test("whichever calls leave the queue, the others start in their order", () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.boolean(), { maxLength: 12 }), fc.boolean(), async (leaves, isBackwards) => {
      const started = [];
      let open = () => {};
      const opened = new Promise((resolve) => (open = resolve));
      async function send(request) {
        started.push(request.url.split("/").at(-1));
        await opened;
        return new HttpResponse(request, { status: 200 });
      }
      const middleware = [throttle({ concurrency: 1 })];
      const client = new RestClient({ baseUrl: "http://api.test", transport: { send }, middleware });
      const controllers = leaves.map(() => new AbortController());
      const calls = [
        client.request("first").tryFetch(),
        ...controllers.map(({ signal }, index) => client.request(index).tryFetch({ signal })),
      ];
      await settle();
      const leaving = controllers.filter((_, index) => leaves[index]);
      for (const controller of isBackwards ? leaving.reverse() : leaving) controller.abort();
      calls.push(client.request("last").tryFetch());
      open();
      await Promise.all(calls);
      const staying = leaves.flatMap((isLeaving, index) => (isLeaving ? [] : `${index}`));
      expect(started).toEqual(["first", ...staying, "last"]);
    }),
    seeded,
  ));
