// Values are told by what they are or can do. `instanceof` fails for those of another realm, such as jsdom's or a
// test runner's, and for those of a polyfill.

export function isObject(value: unknown): value is Record<PropertyKey, unknown> {
  return typeof value === "object" && value !== null;
}

export function hasMethod<Name extends PropertyKey>(
  value: unknown,
  name: Name,
): value is Record<Name, (...parameters: unknown[]) => unknown> {
  return isObject(value) && typeof value[name] === "function";
}

/** The name that the language or the platform gives a value's kind, such as `Map`. For most classes it is `Object`. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

/** True for a `Buffer` too. */
export function isBytes(value: unknown): value is Uint8Array {
  return ArrayBuffer.isView(value) && Symbol.toStringTag in value && value[Symbol.toStringTag] === "Uint8Array";
}

/** A buffer, or any view of one. */
export function isBinary(value: unknown): value is ArrayBuffer | ArrayBufferView {
  return ArrayBuffer.isView(value) || kindOf(value).endsWith("ArrayBuffer");
}

/** True for a `File` too. */
export function isBlob(value: unknown): value is Blob {
  return hasMethod(value, "slice") && "size" in value && "type" in value;
}

export function isWebStream(value: unknown): value is ReadableStream<Uint8Array> {
  return hasMethod(value, "getReader");
}

export function isPromise<Value>(value: Value | PromiseLike<Value>): value is PromiseLike<Value> {
  return hasMethod(value, "then");
}

export function isDate(value: unknown): value is Date {
  return kindOf(value) === "Date";
}

export function isMap(value: unknown): value is ReadonlyMap<unknown, unknown> {
  return kindOf(value) === "Map";
}

export function isSet(value: unknown): value is ReadonlySet<unknown> {
  return kindOf(value) === "Set";
}
