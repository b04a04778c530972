import { maxDepth, tooDeep } from "../limits.js";

/** How the value of an element is laid out, by its type's number (bsonspec.org, version 1.1). */
const fixedSizes = new Map([
  [0x01, 8], // double
  [0x06, 0], // undefined
  [0x07, 12], // ObjectId
  [0x08, 1], // boolean
  [0x09, 8], // date
  [0x0a, 0], // null
  [0x10, 4], // int32
  [0x11, 8], // timestamp
  [0x12, 8], // int64
  [0x13, 16], // decimal
  [0x7f, 0], // max key
  [0xff, 0], // min key
]);
/** These start with a length, and have this many bytes beside those that it counts. */
const countedSizes = new Map([
  [0x02, 4], // string
  [0x05, 5], // binary
  [0x0c, 16], // pointer
  [0x0d, 4], // code
  [0x0e, 4], // symbol
]);
const documentType = 0x03;
const arrayType = 0x04;
const regExpType = 0x0b;
const codeWithScopeType = 0x0f;
/** The types that become a primitive. Any other becomes an object. */
const primitiveTypes = new Set([0x01, 0x02, 0x06, 0x08, 0x0a, 0x10, 0x12]);

const costs = { byte: 2, item: 32, field: 96, container: 64, object: 200 };

/**
 * Estimates the memory that a document takes once it is read, up to where that passes `limit`, and rejects one that is
 * nested too deep. It stops at what is malformed, as the library will.
 */
export function memoryFor(bytes: Uint8Array, limit: number): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lengthAt = (offset: number): number => (offset + 4 <= bytes.length ? view.getUint32(offset, true) : Infinity);
  const afterName = (offset: number): number => bytes.indexOf(0, offset) + 1 || Infinity;
  const open = [documentType];
  let memory = bytes.length * costs.byte;
  let at = 4;
  while (at < bytes.length && open.length && memory <= limit) {
    const type = view.getUint8(at++);
    if (!type) {
      open.pop();
      continue;
    }
    at = afterName(at);
    memory += open.at(-1) === arrayType ? costs.item : costs.field;
    if (type === documentType || type === arrayType || type === codeWithScopeType) {
      if (type === codeWithScopeType) at += 8 + lengthAt(at + 4);
      at += 4;
      memory += costs.container;
      if (open.push(type) > maxDepth) throw tooDeep();
      continue;
    }
    if (!primitiveTypes.has(type)) memory += costs.object;
    if (type === regExpType) at = afterName(afterName(at));
    else at += fixedSizes.get(type) ?? (countedSizes.get(type) ?? Infinity) + lengthAt(at);
  }
  return memory;
}
