import { toBase64 } from "../http/base64.js";
import { toBytes } from "../http/bytes.js";
import type { Middleware } from "../http/extensions.js";
import { refuse } from "../http/rest-error.js";
import { fixedAuth } from "./bearer.js";

/** HTTP Basic authentication, in UTF-8 (RFC 7617). */
export function basic(user: string, password: string): Middleware {
  if (typeof user !== "string" || typeof password !== "string") refuse("basic() needs a user and a password");
  if (user.includes(":")) refuse("basic() cannot send a user name that has a colon");
  return fixedAuth("Basic", toBase64(toBytes(`${user}:${password}`)));
}
