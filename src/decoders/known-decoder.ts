import type { Decoder } from "../http/decoder.js";
import type { HeadersDecoder } from "./headers-decoder.js";
import type { OrTextDecoder } from "./or-text.js";
import type { RawDecoder } from "./raw-decoders.js";
import type { ValueDecoder } from "./value-decoder.js";

export interface EventsDecoder extends Decoder<unknown> {
  readonly kind: "events";
  readonly isJson: boolean;
  readonly endMarker: string | undefined;
}

interface OtherDecoder extends Decoder<unknown> {
  readonly kind?: "jsonLines" | undefined;
}

/** A decoder as the fake API and the drift check see it. Its `kind` holds across copies of the package. */
export type KnownDecoder =
  RawDecoder<unknown> | ValueDecoder<unknown> | OrTextDecoder | HeadersDecoder | EventsDecoder | OtherDecoder;
