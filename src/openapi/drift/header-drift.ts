import type { ValidationIssue } from "../../errors/rest-error.js";
import { tokenSyntax } from "../../http/headers.js";
import { isObject } from "../../platform/kinds.js";
import type { Parameter, ResponseNode } from "../document/model.js";
import { sampleOf } from "../document/sample.js";
import { causeAt } from "./finding.js";
import { Rejections } from "./rejections.js";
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
export async function headerRejections(
  response: ResponseNode,
  reader: (headers: HeaderValues) => Promise<readonly ValidationIssue[]>,
): Promise<Rejections> {
  const rejections = new Rejections(([name]) => causeAt(response.place, String(name).replace(/^the headers? ?/, "")));
  const usual = usualHeaders(response);
  const known = await reader(usual);
  const reject = (name: string, text: string | undefined, reason: string): void =>
    rejections.add([name ? `the header ${name}` : "the headers"], name ? text : usual, [], reason);
  for (const { path, message } of known) reject(String(path[0] ?? ""), usual[String(path[0])], message);

  for (const header of headersOf(response)) {
    const name = header.name.toLowerCase();
    const { [name]: _, ...others } = usual;
    const texts = variantsOf(header.schema).flatMap(({ value }) => headerText(value) ?? []);
    for (const text of header.required ? texts : [undefined, ...texts]) {
      const issues = await reader(text === undefined ? others : { ...others, [name]: text });
      const issue = issues.find(({ path }) => known.length === 0 || path[0] === name);
      if (issue) reject(name, text, issue.message);
    }
  }
  return rejections;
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
