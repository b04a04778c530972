import { RateLimiterMemory } from "rate-limiter-flexible";
import { bearer, compress, type HttpResponse, type RestError, retry, type StreamBody, sign, throttle } from "restface";
import { expectTypeOf, test } from "vitest";

test("a signer's body is bytes, unless it is left unopened", () => {
  sign(({ body }) => {
    expectTypeOf(body).toEqualTypeOf<Uint8Array>();
    return {};
  });
  sign(
    ({ body }) => {
      expectTypeOf(body).toEqualTypeOf<Uint8Array | StreamBody | undefined>();
      return {};
    },
    { body: false },
  );
  // @ts-expect-error A signer that needs bytes would not get them.
  sign((_: { body: Uint8Array }) => ({}), { body: false });
});

test("a delay function may take the failure, or only the number", () => {
  retry({ delay: (attempt) => attempt * 100 });
  retry({
    delay(_, { response, error }) {
      expectTypeOf(response).toEqualTypeOf<HttpResponse | undefined>();
      expectTypeOf(error).toEqualTypeOf<RestError | undefined>();
      return undefined;
    },
  });
});

test("compress takes only the codings that it can write", () => {
  compress({ coding: "br" });
  // @ts-expect-error
  compress({ coding: "zip" });
});

test("a token function may take its context, and a throttle a limiter as it comes", () => {
  bearer(({ rejected, signal }) => {
    expectTypeOf(rejected).toEqualTypeOf<string | undefined>();
    expectTypeOf(signal).toEqualTypeOf<AbortSignal>();
    return "a token";
  });
  throttle({ limiter: new RateLimiterMemory({ points: 1, duration: 1 }), key: ({ url }) => url });
  // @ts-expect-error
  throttle({ limiter: new Map() });
});
