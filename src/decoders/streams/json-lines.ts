import { isRestError, RestError } from "../../errors/rest-error.js";
import type { Decoder } from "../../http/decoder.js";
import type { HttpResponse } from "../../http/http-response.js";
import type { Schema } from "../../serializers/schema.js";
import { itemParser } from "./item-json.js";
import { type ChunkReader, itemStream, skip } from "./item-stream.js";
import { type LineBatch, linesOf } from "./lines.js";
import { checkItem, failureInText } from "./server-failures.js";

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
  let batch: LineBatch;

  async function* batchesOf(chunksOf: ChunkReader): AsyncGenerator<readonly string[], void> {
    const options = { charset: response.charset, maxBytes: response.request.maxBodyBytes };
    for await (batch of linesOf(chunksOf(response), options)) yield batch.lines;
  }

  function parseLine(line: string): unknown {
    try {
      return parse(line);
    } catch (error) {
      if (!isRestError(error) || error.code !== "decode") throw error;
      // A server's usual error body, or a proxy's page, may take several lines.
      const startsBody = /^(<|[[{]+\s*$)/.test(line) && batch.isEnded;
      const failure = startsBody && failureInText(batch.lines.slice(batch.lines.indexOf(line)).join("\n"));
      if (failure) throw failure;
      if (batch.isEnded) throw error;
      // The last line needs no end, so only its JSON can tell that it was truncated.
      throw new RestError("decode", `the stream ended in the middle of it: ${error.message}`, { cause: error.cause });
    }
  }

  return itemStream<string, Row>(response, {
    noun: "item",
    batchesOf,
    convert: (line, check) => (line.trim() ? checkItem(schema, parseLine(line), check) : skip),
  });
}
