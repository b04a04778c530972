import { refuse } from "../../errors/rest-error.js";
import type { Middleware } from "../../http/middleware.js";
import { toBytes } from "../../platform/bytes.js";
import { toBase64 } from "../../platform/encodings.js";
import { fixedAuth } from "./authorization.js";
import { pastedPassword } from "./pasted.js";

/** HTTP Basic authentication, in UTF-8 (RFC 7617). */
export function basic(user: string, password: string): Middleware {
  if (typeof user !== "string" || typeof password !== "string") refuse("basic() needs a user and a password");
  if (user.includes(":")) refuse("basic() cannot send a user name that has a colon");
  return fixedAuth("Basic", toBase64(toBytes(`${pastedPassword(user)}:${pastedPassword(password)}`)));
}
