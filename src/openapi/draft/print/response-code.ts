import { type Code, join, list } from "../code/layout.js";
import type { SourceFile } from "../code/source-file.js";
import { call, objectOf, quote } from "../code/syntax.js";
import type { Method, ResponseDeclaration, Status, Variant } from "../model.js";
import { string, unknown } from "../types/type.js";
import { useEncoding } from "./encoding-file.js";
import type { Printing } from "./method-code.js";

const plainTypes = new Map([
  ["none", "undefined"],
  ["any", "unknown"],
  ["text", "string"],
  ["bytes", "Uint8Array"],
]);

const jsonOrText = `/** JSON for a string, which a server may send without its quotes. */
function jsonOrText(): Serializer {
  const plain = json();
  return {
    ...plain,
    deserialize(body) {
      try {
        return plain.deserialize(body);
      } catch (error) {
        if (/^\\s*["[{]/.test(body.text())) throw error;
        return body.text();
      }
    },
  };
}`;

/** Adds the function that a file's declarations of bare strings call, if it has any. */
export function addSerializers(methods: readonly Method[], file: SourceFile): void {
  const responses = methods.flatMap(({ variants }) => variants).flatMap((variant) => variant.responses);
  if (!responses.some(({ mayBeBare }) => mayBeBare)) return;
  file.use("json", "restface");
  file.useType("Serializer", "restface");
  file.add(jsonOrText);
}

/** `ApiRequest<{ 200: Todo; 404: undefined }>` */
export function requestTypeOf({ responses }: Variant, printing: Printing): Code {
  const entries = responses
    .flatMap((response) => response.statuses.map((status) => ({ status, type: valueTypeOf(response, printing) })))
    .sort((a, b) => (String(a.status) < String(b.status) ? -1 : 1))
    .map(({ status, type }) => join(`${status === "default" ? status : statusCode(status)}: `, type));
  const request = printing.file.useType("ApiRequest", "restface");
  return join(`${request}<`, list("{", entries, "}", { padding: " ", mark: ";" }), ">");
}

function valueTypeOf(response: ResponseDeclaration, { file, types }: Printing): Code {
  const { format, type, orText } = response;
  if (format === "lines") return join("AsyncIterable<", types.valueTypeOf(response), ">");
  if (format === "events") {
    const data = type === unknown ? "" : join("<", types.valueTypeOf(response), ">");
    return join(`AsyncIterable<${file.useType("ServerEvent", "restface")}`, data, ">");
  }
  return (
    plainTypes.get(format) ??
    types.valueTypeOf(response, ...(orText && type !== unknown && type !== string ? ["string"] : []))
  );
}

/** The calls that ask for the responses' formats and declare them. */
export function responseCalls({ accept, responses }: Variant, printing: Printing): Code[] {
  const header = accept ? [call(".header", '"accept"', quote(accept))] : [];
  return [...header, ...responses.flatMap((response) => declarationCalls(response, printing))];
}

function declarationCalls(response: ResponseDeclaration, printing: Printing): Code[] {
  const { format, orText } = response;
  const { file } = printing;
  const statuses = response.statuses.map(statusCode);
  switch (format) {
    case "none":
      return [call(".receiveNoContent", ...statuses)];
    case "text":
      return [call(".receiveText", ...statuses)];
    case "bytes":
      return [call(".receiveBytes", ...statuses)];
    case "any":
      return [call(".receiveWith", `${file.use("anyBody", "restface")}()`, ...statuses)];
    case "lines":
      return [call(".receiveWith", checkedCall(file.use("jsonLines", "restface"), response, printing), ...statuses)];
    case "events":
      return [call(".receiveWith", eventsCall(response, printing), ...statuses)];
    default: {
      const serializer = serializerOf(response, file);
      const end = serializer ? call(".as", `${serializer}()`, ...statuses) : call(".asJson", ...statuses);
      return [checkedCall(".receive", response, printing), ...(orText ? [".orText()"] : []), end];
    }
  }
}

function serializerOf({ format, mayBeBare }: ResponseDeclaration, file: SourceFile): string | undefined {
  if (format !== "json") return file.use(format, `restface/${format}`);
  return mayBeBare ? "jsonOrText" : undefined;
}

/** `receive(Todo)`, or `receive<Todo>()` in a draft without schemas. */
function checkedCall(callee: string, response: ResponseDeclaration, { types, typesOnly }: Printing): Code {
  if (typesOnly && response.type !== unknown) return join(`${callee}<`, types.valueTypeOf(response), ">()");
  return call(callee, ...types.schemaOf(response));
}

function eventsCall(response: ResponseDeclaration, printing: Printing): Code {
  const { file, types, typesOnly } = printing;
  const events = file.use("events", "restface");
  if (response.type === unknown) return call(events);
  const schema = typesOnly ? [checkedCall(useEncoding("trusted", file), response, printing)] : types.schemaOf(response);
  // Many streams of JSON end with this text, which their documents cannot describe.
  return call(events, ...schema, objectOf(['until: "[DONE]"']));
}

function statusCode(status: Status): string {
  return typeof status === "number" ? String(status) : quote(status);
}
