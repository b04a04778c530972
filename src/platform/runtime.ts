let browser: boolean | undefined;

/** Only a browser drops forbidden headers. Globals such as `window` also exist in Deno and under jsdom. */
export function isBrowser(): boolean {
  browser ??= "Request" in globalThis && !new Request("http://a", { headers: { cookie: "a" } }).headers.has("cookie");
  return browser;
}

export function isWorkerd(): boolean {
  return "FixedLengthStream" in globalThis;
}
