import { type Code, render } from "../code/layout.js";
import type { SourceFile } from "../code/source-file.js";
import { arrayOf, call, objectOf, property, quote, unionOf } from "../code/syntax.js";
import type { Body, BodyWriter } from "../model.js";
import { useEncoding } from "./encoding-file.js";
import type { Printing } from "./method-code.js";
import { styleArguments } from "./parameter-code.js";

const shortVerbs = [".post()", ".put()", ".patch()"];

export function bodyTypeOf({ usual, other }: Body, { types }: Printing, ...otherMembers: string[]): Code {
  if (usual.format === "bytes") return unionOf(["Uint8Array", ...otherMembers]);
  if (!other) return types.valueTypeOf(usual, ...otherMembers);
  const members = [types.valueTypeOf(usual), types.valueTypeOf(other), ...otherMembers];
  return unionOf([...new Map(members.map((member) => [render(member), member])).values()]);
}

/** The test that tells a value for the other writer from one for the usual. */
export function conditionOf({ when }: NonNullable<Body["other"]>, { file }: Printing): string {
  return when === "list" ? "Array.isArray(body)" : `${useEncoding("hasFile", file)}(body)`;
}

/** The calls that send the variable `body`, after that of the verb if it is given. */
export function bodyCalls(writer: BodyWriter & { when?: string }, { file, types }: Printing, verb?: Code): Code[] {
  const { format, mediaTypes, form } = writer;
  const start = verb ? [verb] : [];
  const schema = writer.isChecked ? types.schemaOf(writer) : [];
  const label = mediaTypes.map((type) => call(".header", '"content-type"', quote(type)));
  switch (format) {
    case "json": {
      if (mediaTypes.length > 1) {
        const serializers = mediaTypes.map((type) => call(useEncoding("jsonAs", file), quote(type)));
        return [...start, call(".body", arrayOf(serializers), "body", ...schema)];
      }
      const short = shortVerbs.find((one) => one === verb)?.replace("()", "Json");
      return [...(short ? [] : start), call(short ?? ".json", "body", ...schema), ...label];
    }
    case "yaml":
      return [...start, call(".body", `${file.use("yaml", "restface/yaml")}()`, "body", ...schema), ...label];
    case "form":
      return [
        ...start,
        call(".form", fieldsCode("body", form?.fields, file), ...styleArguments(form?.style)),
        ...label,
      ];
    case "multipart": {
      const value = writer.when === "file" ? call(useEncoding("withoutNull", file), "body") : "body";
      const fields = form?.fields.size ? fieldsCode(value, form.fields, file) : value;
      const parts = call(useEncoding("formParts", file), fields, ...recordArguments(form?.partTypes));
      return [...start, call(".multipart", parts), ...label];
    }
    default:
      return [...start, call(`.${format}`, "body", ...mediaTypes.map(quote))];
  }
}

function fieldsCode(value: Code, styles: ReadonlyMap<string, string> | undefined, file: SourceFile): Code {
  return call(useEncoding("formFields", file), value, ...recordArguments(styles));
}

function recordArguments(texts: ReadonlyMap<string, string> | undefined): Code[] {
  return texts?.size ? [objectOf([...texts].map(([name, text]) => property(name, quote(text))))] : [];
}
