// As a namespace, so that an old version, which lacks some names, still loads and can be reported.
import * as library from "bson";
import { refuse } from "../../errors/rest-error.js";

export { library };

/** Each of the library's values carries its major version, from version 5 on, which is the first to read bigints. */
export function checkLibrary(): void {
  const hasVersion = library.MinKey && Symbol.for("@@mdb.bson.version") in new library.MinKey();
  if (!hasVersion) refuse("bson() needs version 5 or later of the package bson: npm install bson@7");
}
