// RFC 6265, 5.1.4 compares paths as they are sent, with no decoding: `/%61dmin` is not below `/admin`.
import { type Cookie, defaultPath, pathMatch } from "tough-cookie";
import { parseAbsoluteUrl } from "../../platform/url-parts.js";

export function pathOf(url: string): string {
  return parseAbsoluteUrl(url)?.pathname ?? "/";
}

export function isOnPath({ path, pathIsDefault }: Cookie, requestPath: string): boolean {
  if (!path || pathMatch(requestPath, path)) return true;
  // tough-cookie keeps a default path decoded. A path with a character that no URL has can only be meant so.
  const isDecoded = pathIsDefault || /[^!-~]/.test(path);
  return isDecoded && pathMatch(withoutEscapes(requestPath), path);
}

/** The path of a cookie that names none, where tough-cookie would get it wrong. A `Path` cannot hold a semicolon. */
export function defaultPathOf(url: string): string | undefined {
  const path = pathOf(url);
  return path.includes("%") && !path.includes(";") ? defaultPath(path) : undefined;
}

/** A path as tough-cookie reads it. */
export function withoutEscapes(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}
