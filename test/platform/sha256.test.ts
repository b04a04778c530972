import { RestClient } from "restface";
import { expect, onTestFinished, test, vi } from "vitest";

const fingerprintOf = (size) => {
  const body = Uint8Array.from({ length: size }, (_, index) => index * 31 + size);
  return new RestClient({ baseUrl: "http://api.test" }).request("a").post().bytes(body).toJSON().fingerprint;
};

test("a fingerprint has the value that earlier releases gave it", () => {
  expect(fingerprintOf(100)).toBe("7a6556b9936a8bb690eb7d2140b62bf0");
});

test("it is the same with node:crypto and without, at every length around a block's end", () => {
  const sizes = [...Array(130).keys(), 100_000];
  const withCrypto = sizes.map(fingerprintOf);
  const lookUp = vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  onTestFinished(() => lookUp.mockRestore());
  expect(sizes.map(fingerprintOf)).toEqual(withCrypto);
  expect(lookUp).toHaveBeenCalledWith("crypto");
});
