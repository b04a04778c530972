import { isRestError, RestError } from "../../errors/rest-error.js";
import type { Decoder } from "../../http/decoder.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Schema } from "../../serializers/schema.js";
import { itemParser } from "./item-json.js";
import { itemStream, skip } from "./item-stream.js";
import { linesOf } from "./lines.js";

/**
 * A stream of JSON values, one on each line. Blank lines are skipped.
 *
 * @example
 * for await (const row of await request.receiveWith(jsonLines(Row), 200).fetchValue()) console.log(row);
 */
export function jsonLines<Row = unknown>(schema?: Schema<Row>): Decoder<AsyncIterable<Row>> {
  const decoder = {
    // The fake API writes its replies by this.
    kind: "jsonLines",
    accept: ["application/x-ndjson", "application/jsonl"],
    streams: true,
    decode: (response: HttpResponse) => rowsOf(response, schema),
  };
  return decoder;
}

function rowsOf<Row>(response: HttpResponse, schema: Schema<Row> | undefined): AsyncIterable<Row> {
  const parse = itemParser(response);
  let isLineEnded = true;

  async function* batchesOf(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<readonly string[], void> {
    const options = { charset: response.charset, maxBytes: response.request.maxBodyBytes };
    for await (const { lines, isEnded } of linesOf(chunks, options)) {
      isLineEnded = isEnded;
      yield lines;
    }
  }

  /** The last line needs no end, so only its JSON can tell that it was truncated. */
  function parseLast(line: string): unknown {
    try {
      return parse(line);
    } catch (error) {
      if (!isRestError(error) || error.code !== "decode") throw error;
      throw new RestError("decode", `the stream ended in the middle of it: ${error.message}`, { cause: error.cause });
    }
  }

  return itemStream<string, Row>(response, {
    noun: "item",
    batchesOf,
    convert: (line, check) => (line.trim() ? check(schema, isLineEnded ? parse(line) : parseLast(line)) : skip),
  });
}
