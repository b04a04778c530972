import type { ApiRequest } from "restface";
import { fakeApi } from "restface/testing";
import { test } from "vitest";

const api = fakeApi();
declare const request: ApiRequest<{ 200: { id: number }; 404: undefined; "4xx": string; "400-403": number }>;
declare const lenient: ApiRequest<{ "2xx": boolean; default: string }>;

test("a reply takes the value of the narrowest declaration for its status", () => {
  api.on(request).reply(200, { id: 1 }).reply(404).reply(400, 1).reply(403, 1).reply(410, "a", { delay: 1 });
  api
    .on(request)
    .reply({ status: 500, json: 1 })
    .timeout()
    .reply((call) => ({ text: call.text }));
  api.on(lenient).reply(299, true).reply(300, "a");
});

test("a fake that has drifted does not compile", () => {
  // @ts-expect-error
  api.on(request).reply(200, { id: "1" });
  // @ts-expect-error
  api.on(request).reply(200);
  // @ts-expect-error
  api.on(request).reply(404, "a");
  // @ts-expect-error
  api.on(request).reply(401, "a");
  // @ts-expect-error
  api.on(request).reply(405, 1);
  // @ts-expect-error
  api.on(request).reply(500);
  // @ts-expect-error
  api.on(lenient).reply(200, "a");
});
