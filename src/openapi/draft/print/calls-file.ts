import { isBytes } from "../../../platform/kinds.js";
import { commented } from "../code/comments.js";
import { block, type Code, join, list } from "../code/layout.js";
import { SourceFile } from "../code/source-file.js";
import { call, chain, keyOf, objectOf, quote } from "../code/syntax.js";
import type { Sample, SampleCall, Sdk } from "../model.js";
import type { Notes } from "../notes.js";
import { wayTo } from "../passes/steps.js";
import { clientPath } from "./client-file.js";
import { sampleCode } from "./sample-code.js";

/** The compiler compares each pair of an array literal's types, and gives up past a million pairs (TS2590). */
const maxInLiteral = 1000;

export function callsFile({ clientName }: Sdk, calls: readonly SampleCall[], notes: Notes): SourceFile {
  const file = new SourceFile("calls.ts");
  const requests = calls.map((one) => requestCode(one, notes));
  const client = `${calls.length ? "client" : "_client"}: ${file.useType(clientName, clientPath)}`;
  const type = `${file.useType("ApiRequest", "restface")}<any>`;
  const statement =
    calls.length > maxInLiteral
      ? list("return Array.of<AnyRequest>(", requests, ");", { isSpread: true })
      : list("return [", requests, "];");
  const remarks = [
    "A request for every operation, and a second with its optional inputs. Building them sends nothing.",
    "`findDrift` checks them against a document.",
  ];
  file.add(
    "// biome-ignore lint/suspicious/noExplicitAny: each request has declarations of its own",
    `type AnyRequest = ${type};`,
  );
  file.add(
    commented([remarks.join(" ")], join(`export default function calls(${client}): AnyRequest[] `, block([statement]))),
  );
  return file;
}

function requestCode({ method, variant, path, body, query }: SampleCall, notes: Notes): Code {
  const codeOf = (sample: Sample): Code => valueCode(sample, notes);
  const way = wayTo(method.resource).map(({ methodName }, index) =>
    call(`.${methodName}`, ...(path[index] ?? []).map(codeOf)),
  );
  const fields = [...query].map(([name, sample]) => join(`${keyOf(name)}: `, codeOf(sample)));
  const values = fields.length ? [objectOf(fields)] : [];
  if (body) values.unshift(codeOf(body));
  else if (method.body && fields.length) values.unshift("undefined");
  return chain("client", [...way, call(`.${variant.name}`, ...values)]);
}

function valueCode(sample: Sample, notes: Notes): Code {
  const { type, value } = sample;
  if (isBytes(value)) return `new TextEncoder().encode(${quote(new TextDecoder().decode(value))})`;
  const { code, isCast } = sampleCode(undefined, type, { value });
  if (isCast) notes.add(sample, "no value can satisfy it, so the sample in calls.ts is cast");
  return code;
}
