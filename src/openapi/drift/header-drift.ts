import type { ValidationIssue } from "../../errors/rest-error.js";
import { tokenSyntax } from "../../http/headers.js";
import { isObject } from "../../platform/kinds.js";
import type { Parameter, ResponseNode } from "../document/model.js";
import { sampleOf } from "../document/sample.js";
import { Refusals } from "./refusals.js";
import { variantsOf } from "./variants.js";

type HeaderValues = Readonly<Record<string, string>>;

/** Each header that a response documents, and those that HTTP gives any response. */
export function usualHeaders(response: ResponseNode): HeaderValues {
  const documented = headersOf(response).flatMap((header) => {
    const text = headerText(sampleOf(header.schema, "response"));
    return text === undefined ? [] : [[header.name.toLowerCase(), text]];
  });
  return {
    date: "Mon, 15 Jan 2024 09:30:00 GMT",
    "content-length": "2",
    "content-type": response.content[0]?.mediaType.replace(/[^ -~]/g, "") ?? "text/plain",
    ...Object.fromEntries(documented),
  };
}

/** Varies one header at a time. */
export async function headerRefusals(
  response: ResponseNode,
  judge: (headers: HeaderValues) => Promise<readonly ValidationIssue[]>,
): Promise<Refusals> {
  const refusals = new Refusals();
  const usual = usualHeaders(response);
  const known = await judge(usual);
  const refuse = (name: string, text: string | undefined, reason: string): void =>
    refusals.add([name ? `the header ${name}` : "the headers"], name ? text : usual, [], reason);
  for (const { path, message } of known) refuse(String(path[0] ?? ""), usual[String(path[0])], message);

  for (const header of headersOf(response)) {
    const name = header.name.toLowerCase();
    const { [name]: _, ...others } = usual;
    const texts = variantsOf(header.schema).flatMap(({ value }) => headerText(value) ?? []);
    for (const text of header.required ? texts : [undefined, ...texts]) {
      const issues = await judge(text === undefined ? others : { ...others, [name]: text });
      const issue = issues.find(({ path }) => known.length === 0 || path[0] === name);
      if (issue) refuse(name, text, issue.message);
    }
  }
  return refusals;
}

/** OpenAPI says to ignore a header named `Content-Type`. */
function headersOf({ headers }: ResponseNode): Parameter[] {
  return headers.filter(({ name }) => tokenSyntax.test(name) && name.toLowerCase() !== "content-type");
}

function headerText(value: unknown): string | undefined {
  if (value === null || (isObject(value) && Object.keys(value).length === 0)) return undefined;
  const text = isObject(value) && !Array.isArray(value) ? Object.entries(value).join() : String(value);
  return /^[ -~]*$/.test(text) ? text : undefined;
}
