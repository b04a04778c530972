export { type FakeApi, fakeApi } from "../testing/fake-api.js";
export type { FakeCall } from "../testing/fake-call.js";
export type { Route, TypedRoute } from "../testing/route.js";
