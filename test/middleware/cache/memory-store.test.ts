import fc from "fast-check";
import { memoryStore } from "restface/cache";
import { afterEach, expect, test, vi } from "vitest";
import { seeded } from "../../support/server.js";
import { pass } from "./support.js";

afterEach(() => vi.useRealTimers());

test("it holds what a plain list by last use would hold", () => {
  const maxBytes = 12;
  const step = fc.tuple(fc.constantFrom("get", "set", "delete"), fc.constantFrom(..."abcde"), fc.nat(13));
  const property = fc.property(fc.array(step, { size: "medium" }), (steps) => {
    const store = memoryStore({ maxBytes });
    let list = [];
    for (const [operation, key, length] of steps) {
      const held = list.find(([other]) => other === key);
      list = list.filter((pair) => pair !== held);
      const result = store[operation](key, "x".repeat(length), 60_000);
      if (operation === "get") expect(result).toBe(held?.[1]);
      if (operation === "get" && held) list.push(held);
      if (operation === "set" && length < maxBytes) list.push([key, "x".repeat(length)]);
      while (list.flat().join("").length > maxBytes) list.shift();
    }
  });
  fc.assert(property, seeded);
});

test("an entry is gone after its time to live", () => {
  const store = memoryStore();
  store.set("a", "1", 60_000);
  expect(store.get("a")).toBe("1");
  pass(60);
  expect(store.get("a")).toBeUndefined();
});
