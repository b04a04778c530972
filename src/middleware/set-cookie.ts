import type { HttpResponse } from "../http/http-response.js";

/** A comma that a cookie's name follows. The one in an `Expires` date has a day and a month after it. */
const commaBetweenCookies = /, (?=[^\s;,=]+=)/;

/** A response's `Set-Cookie` headers, one by one. The `Headers` of jsdom 20 and of polyfills only have them joined. */
export function setCookieLines(response: HttpResponse): string[] {
  const joined = response.header("set-cookie");
  if (!joined) return [];
  return response.headers.getSetCookie?.() ?? joined.split(commaBetweenCookies);
}
