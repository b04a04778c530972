import type { IncomingHttpHeaders } from "node:http";
import { standardSignature, webhook } from "restface/webhooks";
import { expectTypeOf, test } from "vitest";
import * as z from "zod";

declare const headers: IncomingHttpHeaders;
const signature = standardSignature(["a", "b"]);

test("unwrap gives the schema's output, or the type that is taken on trust", () => {
  const { unwrap } = webhook(z.string().transform(Number), signature);
  expectTypeOf(unwrap(Buffer.from(""), headers)).toEqualTypeOf<Promise<number>>();
  expectTypeOf(webhook<Date>(undefined, signature).unwrap("", new Headers())).toEqualTypeOf<Promise<Date>>();
  // @ts-expect-error A parsed body cannot be verified.
  unwrap({ type: "a" }, headers);
});
