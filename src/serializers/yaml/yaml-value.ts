import {
  EVENT_ID,
  type Event,
  getScalarValue,
  type MappingEvent,
  SCALAR_STYLE,
  type ScalarEvent,
  type Schema,
  type SequenceEvent,
} from "js-yaml";
import { RestError } from "../../errors/rest-error.js";
import { isObject } from "../../platform/kinds.js";
import { isRecord, listOf } from "../../platform/records.js";
import { maxDepth, tooDeep } from "../limits.js";
import { Anchors } from "./yaml-anchors.js";
import type { YamlDocument } from "./yaml-document.js";
import { flowText } from "./yaml-key.js";
import { resolveTagged, schemaFor } from "./yaml-scalars.js";

type NodeEvent = ScalarEvent | SequenceEvent | MappingEvent;

const standard = "tag:yaml.org,2002:";
/** A merge copies its keys, where an alias only points to them. */
const maxMergedKeys = 1_000_000;

export function toValue(document: YamlDocument): unknown {
  return new ValueReader(document).read();
}

/** The library's own step from events to values rejects unknown tags, and cannot tell how far aliases multiply. */
class ValueReader {
  readonly #source: string;
  readonly #events: readonly Event[];
  readonly #isVersion11: boolean;
  readonly #schema: Schema;
  readonly #tagPrefixes = new Map([["!!", standard]]);
  readonly #anchors = new Anchors();
  #index = 1;
  #depth = 0;
  #isInKey = false;
  #mergedKeys = 0;

  constructor({ source, events, directives }: YamlDocument) {
    this.#source = source;
    this.#events = events;
    this.#isVersion11 = directives.some((directive) => directive.kind === "yaml" && directive.version === "1.1");
    this.#schema = schemaFor(this.#isVersion11);
    for (const directive of directives) {
      if (directive.kind === "tag") this.#tagPrefixes.set(directive.handle, directive.prefix);
    }
  }

  /** The value of the next node. */
  read(): unknown {
    const event = this.#events[this.#index++];
    if (!event || event.type === EVENT_ID.DOCUMENT || event.type === EVENT_ID.POP) {
      throw new SyntaxError("a value is missing");
    }
    if (event.anchorStart < 0 && event.type !== EVENT_ID.ALIAS) return this.#readNode(event);
    const name = this.#source.slice(event.anchorStart, event.anchorEnd);
    if (event.type === EVENT_ID.ALIAS) return this.#anchors.resolve(name);
    return this.#anchors.define(name, () => this.#readNode(event));
  }

  #readNode(event: NodeEvent): unknown {
    const tag = this.#tagOf(event);
    if (event.type === EVENT_ID.SCALAR) {
      const text = getScalarValue(this.#source, event);
      if (tag) return resolveTagged(this.#schema, tag, text);
      return event.style === SCALAR_STYLE.PLAIN ? this.#schema.resolveImplicitScalarTag(text).value : text;
    }
    if (++this.#depth > maxDepth) throw tooDeep();
    const value = event.type === EVENT_ID.SEQUENCE ? this.#readSequence(tag) : this.#readMapping(tag);
    this.#depth--;
    return value;
  }

  #readSequence(tag: string | undefined): unknown {
    if (tag === `${standard}omap`) return this.#readOrderedMap();
    const items: unknown[] = [];
    while (!this.#take(EVENT_ID.POP)) items.push(this.read());
    return items;
  }

  #readOrderedMap(): Map<unknown, unknown> {
    const map = new Map<unknown, unknown>();
    while (!this.#take(EVENT_ID.POP)) {
      const isPair = this.#take(EVENT_ID.MAPPING);
      const key = this.read();
      if (map.has(key)) throw new SyntaxError("a key stands twice in one ordered map");
      map.set(key, isPair ? this.read() : null);
      if (isPair && !this.#take(EVENT_ID.POP)) throw new SyntaxError("an item of an ordered map has several keys");
    }
    return map;
  }

  #readMapping(tag: string | undefined): unknown {
    if (tag === `${standard}set`) return this.#readSet();
    const record: Record<string, unknown> = {};
    let merged: Set<string> | undefined;
    while (!this.#take(EVENT_ID.POP)) {
      if (this.#takeMergeKey()) {
        merged ??= new Set();
        this.#merge(record, merged);
        continue;
      }
      const key = this.#readKey();
      if (Object.hasOwn(record, key) && !merged?.delete(key)) {
        throw new SyntaxError(`the key ${key} stands twice in one map`);
      }
      setField(record, key, this.read());
    }
    return record;
  }

  #readSet(): Set<unknown> {
    const set = new Set<unknown>();
    while (!this.#take(EVENT_ID.POP)) {
      const item = this.read();
      if (set.has(item)) throw new SyntaxError("an item stands twice in one set");
      if (this.read() !== null) throw new SyntaxError("an item of a set has a value");
      set.add(item);
    }
    return set;
  }

  /** A record's keys are text, so a list or a map as a key is spelled out. */
  #readKey(): string {
    const start = this.#index;
    const wasInKey = this.#isInKey;
    this.#isInKey = true;
    const key = this.read();
    this.#isInKey = wasInKey;
    if (!isObject(key)) return String(key ?? "");
    // A key inside a key is spelled with the outer one, and here need only differ from its neighbours.
    return wasInKey ? `?${start}` : flowText(this.#source, this.#events.slice(start, this.#index));
  }

  /** `<<` merges maps in YAML 1.1. In 1.2 it is an ordinary key, unless it is tagged. */
  #takeMergeKey(): boolean {
    const event = this.#events[this.#index];
    if (event?.type !== EVENT_ID.SCALAR || event.style !== SCALAR_STYLE.PLAIN) return false;
    const tag = this.#tagOf(event);
    const canMerge = tag ? tag === `${standard}merge` : this.#isVersion11;
    if (!canMerge || getScalarValue(this.#source, event) !== "<<") return false;
    this.#index++;
    return true;
  }

  #merge(record: Record<string, unknown>, merged: Set<string>): void {
    for (const other of listOf(this.read())) {
      if (!isRecord(other)) throw new SyntaxError("only maps can be merged");
      for (const key of Object.keys(other)) {
        if (++this.#mergedKeys > maxMergedKeys) throw new RestError("limit", `it merges over ${maxMergedKeys} keys`);
        if (Object.hasOwn(record, key)) continue;
        setField(record, key, other[key]);
        merged.add(key);
      }
    }
  }

  #take(type: Event["type"]): boolean {
    const isNext = this.#events[this.#index]?.type === type;
    if (isNext) this.#index++;
    return isNext;
  }

  #tagOf({ tagStart, tagEnd }: NodeEvent): string | undefined {
    if (tagStart < 0) return undefined;
    const tag = this.#source.slice(tagStart, tagEnd);
    if (tag.startsWith("!<")) return tag.slice(2, -1);
    const handle = tag.slice(0, tag.lastIndexOf("!") + 1);
    return (this.#tagPrefixes.get(handle) ?? handle) + tag.slice(handle.length);
  }
}

/** Assigning to `__proto__` would set the prototype. */
function setField(record: Record<string, unknown>, key: string, value: unknown): void {
  if (key in record)
    Object.defineProperty(record, key, { value, enumerable: true, writable: true, configurable: true });
  else record[key] = value;
}
