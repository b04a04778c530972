import { CookieJar, type SerializedCookieJar } from "tough-cookie";
import { refuse } from "../../errors/rest-error.js";
import { isObject } from "../../platform/kinds.js";
import { checkToughCookie } from "./cookies.js";

const formatVersion = 1;

/** A jar as versioned JSON, session cookies included. Keep it as you would a password. */
export async function saveCookies(jar: CookieJar): Promise<string> {
  checkToughCookie();
  return JSON.stringify({ version: formatVersion, jar: await jar.serialize() });
}

/** Opens what `saveCookies` wrote, in this release or any earlier one. */
export async function loadCookies(saved: string): Promise<CookieJar> {
  checkToughCookie();
  const parsed = parseQuietly(saved);
  if (!isObject(parsed) || typeof parsed.version !== "number") refuse("the text is not what saveCookies() writes");
  const { version, jar } = parsed;
  if (version !== formatVersion) {
    refuse(`the saved cookies have format ${version}, and this release reads ${formatVersion}`);
  }
  return isSerializedJar(jar) ? CookieJar.deserialize(jar) : refuse("the saved cookies are damaged");
}

/** The parser's error would quote cookies. An editor may have added a BOM. */
function parseQuietly(text: string): unknown {
  try {
    return JSON.parse(`${text}`.trim());
  } catch {
    return undefined;
  }
}

/** tough-cookie would skip a cookie that lacks these, without a word. */
function isSerializedJar(jar: unknown): jar is SerializedCookieJar {
  if (!isObject(jar) || !Array.isArray(jar.cookies)) return false;
  return jar.cookies.every(
    (cookie) => isObject(cookie) && typeof cookie.domain === "string" && typeof cookie.path === "string",
  );
}
