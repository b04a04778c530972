import { toBytes } from "../platform/bytes.js";
import { hasMethod, isBinary, isBlob, isBytes, isPromise, kindOf } from "../platform/kinds.js";

/** A typed array that holds numbers. Bytes are not meant as numbers, and a `DataView` is no list. */
export function isNumberArray(value: unknown): value is Iterable<number | bigint> {
  return ArrayBuffer.isView(value) && !isBytes(value) && kindOf(value) !== "DataView";
}

/** The bytes of a value that stands for bytes. */
export function bytesIn(value: unknown): Uint8Array | undefined {
  return isBinary(value) && !isNumberArray(value) ? toBytes(value) : undefined;
}

/** Platform classes that have enumerable properties on some runtime, though their content is elsewhere. */
const opaqueKinds = ["Error", "DOMException", "RegExp", "FormData", "Headers", "URLSearchParams", "Response"];

/** Whether writing an object's own enumerable properties would leave its content out. */
export function hidesContent(value: object): boolean {
  const kind = kindOf(value);
  if (opaqueKinds.includes(kind) || isBinary(value) || isBlob(value) || isPromise(value)) return true;
  if (hasMethod(value, Symbol.asyncIterator)) return true;
  if (Object.keys(value).length) return false;
  return kind !== "Object" || Symbol.iterator in value || inheritsContent(value);
}

export function typeNameOf(value: object): string {
  return value.constructor?.name || kindOf(value);
}

/** An instance with no properties may be empty, or keep its data in private fields, getters or its prototype. */
function inheritsContent(value: object): boolean {
  const prototype: object | null = Object.getPrototypeOf(value);
  // The last of the chain is the Object.prototype of some realm.
  if (!prototype || !Object.getPrototypeOf(prototype)) return false;
  const members = Object.values(Object.getOwnPropertyDescriptors(prototype));
  const hasPrivateField = /\.#\w/.test(String(prototype.constructor));
  return hasPrivateField || members.some((member) => typeof member.value !== "function") || inheritsContent(prototype);
}
