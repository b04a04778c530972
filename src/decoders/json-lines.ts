import type { Decoder } from "../http/decoder.js";
import type { HttpResponse } from "../http/http-response.js";
import type { Schema } from "../serializers/schema.js";
import { itemStream, parseItem } from "./item-stream.js";
import { linesOf } from "./lines.js";

/**
 * A stream of JSON values, one on each line. Blank lines are skipped.
 *
 * @example
 * for await (const row of await request.receiveWith(jsonLines(Row), 200).fetchValue()) console.log(row);
 */
export function jsonLines<Row = unknown>(schema?: Schema<Row>): Decoder<AsyncIterable<Row>> {
  return {
    accept: ["application/x-ndjson", "application/jsonl"],
    streams: true,
    decode: (response) => itemStream(response, "item", rowsOf(response, schema)),
  };
}

async function* rowsOf<Row>(response: HttpResponse, schema: Schema<Row> | undefined): AsyncGenerator<Row, void> {
  for await (const lines of linesOf(response)) {
    for (const line of lines) {
      const text = line.text();
      if (/\S/.test(text)) yield parseItem(response, text, schema);
    }
  }
}
