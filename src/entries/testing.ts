export type { Har } from "../har/write-har.js";
export { type FakeApi, fakeApi } from "../testing/fake-api.js";
export type { FakeCall } from "../testing/fake-call.js";
export { type Recorder, recorder } from "../testing/recorder.js";
export type { Route, TypedRoute } from "../testing/route.js";
