import {
  binaryTag,
  boolYaml11Tag,
  CORE_SCHEMA,
  floatCoreTag,
  floatYaml11Tag,
  intCoreTag,
  intYaml11Tag,
  NOT_RESOLVED,
  type ScalarTagDefinition,
  type Schema,
  timestampTag,
} from "js-yaml";
import { RestError } from "../../errors/rest-error.js";

/** Converting digits takes more than linear time. */
const maxDigits = 100_000;

/** What a document's scalars mean. It is YAML 1.2, unless the document declares 1.1. */
export function schemaFor(isVersion11: boolean): Schema {
  return isVersion11 ? version11 : version12;
}

/** A scalar that names its type. An unknown type stays text, as does text that is not the number or flag it claims. */
export function resolveTagged(schema: Schema, tagName: string, text: string): unknown {
  const tag = tagName === timestampTag.tagName ? timestampTag : schema.lookupScalarTag(tagName);
  const value = tag ? tag.resolve(text, true, tagName) : NOT_RESOLVED;
  if (value !== NOT_RESOLVED) return value;
  if (tag === timestampTag) throw new SyntaxError("a !!timestamp is no date");
  return text;
}

/** The library rounds a big integer to a `number`. */
function exactIntegers(tag: ScalarTagDefinition<number>, parse: (digits: string) => bigint): ScalarTagDefinition {
  return {
    ...tag,
    resolve(text, isExplicit, tagName) {
      if (!tag.checkPattern(text)) return NOT_RESOLVED;
      if (text.length > maxDigits) throw new RestError("limit", `an integer has more than ${maxDigits} digits`);
      const rounded = tag.resolve(text, isExplicit, tagName);
      // An integer has no negative zero.
      if (Number.isSafeInteger(rounded)) return rounded || 0;
      const digits = text.replace(/^[-+]|_/g, "");
      if (digits === "0x" || digits === "0b") return NOT_RESOLVED;
      return text.startsWith("-") ? -parse(digits) : parse(digits);
    },
  };
}

function parseInteger11(digits: string): bigint {
  if (digits.includes(":")) return digits.split(":").reduce((sum, part) => sum * 60n + BigInt(part), 0n);
  return BigInt(digits.replace(/^0(?=\d)/, "0o"));
}

/** The library leaves a number that is too large as text, where `JSON.parse` gives `Infinity`. */
const float12: ScalarTagDefinition = {
  ...floatCoreTag,
  resolve(text, isExplicit, tagName) {
    const value = floatCoreTag.resolve(text, isExplicit, tagName);
    return value === NOT_RESOLVED && floatCoreTag.checkPattern(text) ? Number(text) : value;
  },
};

/** Writers of 1.1 leave out the point or the exponent's sign, which the standard wants. */
const float11: ScalarTagDefinition = {
  ...floatYaml11Tag,
  resolve(text, isExplicit, tagName) {
    const value = floatYaml11Tag.resolve(text, isExplicit, tagName);
    return value === NOT_RESOLVED ? float12.resolve(text, isExplicit, tagName) : value;
  },
};

/** On Node, bytes come as a `Buffer`. Padding is optional. */
const binary: ScalarTagDefinition = {
  ...binaryTag,
  resolve(text, isExplicit, tagName) {
    const { Buffer } = globalThis;
    return Buffer ? Buffer.from(text, "base64") : binaryTag.resolve(text, isExplicit, tagName);
  },
};

const version12 = CORE_SCHEMA.withTags(exactIntegers(intCoreTag, BigInt), float12, binary);
const version11 = version12.withTags(boolYaml11Tag, exactIntegers(intYaml11Tag, parseInteger11), float11, timestampTag);
