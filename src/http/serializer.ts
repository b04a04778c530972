/** A whole body, as a serializer receives it. */
export interface SerializedBody {
  readonly bytes: Uint8Array;
  /** The `charset` parameter of `Content-Type`. */
  readonly charset: string | undefined;
  /** Decodes by BOM, else by `charset`, else as UTF-8. Throws when the bytes do not fit. */
  text(): string;
}

/** Turns values into bodies of one format, and back. What it throws becomes a `RestError`. */
export interface Serializer {
  /** The format's name in messages, such as `JSON`. */
  readonly name: string;
  /** The types it reads. The first labels what it writes. */
  readonly mediaTypes: readonly [string, ...string[]];
  /** A string is sent as UTF-8. */
  serialize(value: unknown): string | Uint8Array;
  deserialize(body: SerializedBody): unknown;
}
