import type { Declaration } from "../../core/declarations.js";
import type { Plan } from "../../core/request-plan.js";
import { headersDecoder } from "../../decoders/headers-decoder.js";
import type { KnownDecoder } from "../../decoders/known-decoder.js";
import type { Decoder } from "../../http/decoder.js";
import { essenceOf } from "../../http/header-values.js";
import type { HttpRequest } from "../../http/http-request.js";
import { isObject } from "../../platform/kinds.js";
import { formatOf } from "../document/media.js";
import type { Content, Operation, ResponseNode } from "../document/model.js";
import { dryRun, dryRunRequest } from "./dry-run.js";
import type { Effort } from "./effort.js";
import { type BodyReader, Exploration } from "./exploration.js";
import type { Finding } from "./finding.js";
import { headerRejections, usualHeaders } from "./header-drift.js";
import { type BodyKind, bodyKindOf, contentsFor, isWritable } from "./response-formats.js";
import { coverageOf } from "./statuses.js";
import { unionDetails } from "./union-details.js";

/** One of the document's responses, and the declaration that gets it. */
interface Target {
  readonly plan: Plan;
  readonly request: HttpRequest;
  readonly response: ResponseNode;
  readonly declaration: Declaration;
  readonly status: number;
  readonly effort: Effort;
  readonly visits: number;
}

/** A declaration's decoder, taken apart so that a fault in one part hides none in another. */
interface Parts {
  readonly headers?: Decoder<unknown>;
  readonly body?: Decoder<unknown>;
  readonly takesText?: boolean;
}

const statusesWithoutBody = new Set([204, 205, 304]);

/** The statuses that a request does not declare, and the responses that it rejects. */
export async function responseDrift(operation: Operation, plan: Plan, effort: Effort): Promise<Finding[]> {
  const request = dryRunRequest(plan);
  const visits = effort.visitsFor(operation.responses.length);
  const findings: Finding[] = [];
  for (const response of operation.responses) {
    // A transport never hands on an interim response.
    if (String(response.status).startsWith("1")) continue;
    const { isDeclared, readers } = coverageOf(response, operation, plan.declarations);
    if (!isDeclared) findings.push({ kind: "status", what: `the status ${response.status} is not declared` });
    for (const [declaration, status] of readers) {
      findings.push(...(await rejectedIn({ plan, request, response, declaration, status, effort, visits })));
    }
  }
  return findings;
}

function partsOf(decoder: KnownDecoder | undefined): Parts {
  if (decoder?.kind === "headers") return { ...partsOf(decoder.inner), headers: headersDecoder(decoder.schema) };
  if (decoder?.kind === "orText") return { ...partsOf(decoder.inner), takesText: true };
  return decoder && decoder.kind !== "any" ? { body: decoder } : {};
}

async function rejectedIn(target: Target): Promise<Finding[]> {
  const { request, response, declaration, status } = target;
  const { headers, body, takesText = false } = partsOf(declaration.decoder);
  const rejections =
    headers &&
    (await headerRejections(response, (values) => dryRun(request, headers, { status, headers: values, body: "" })));
  const ofHeaders = rejections?.describe(`the ${response.status} response`, "the SDK refuses") ?? [];
  return body && isHarmless(body) ? [...ofHeaders, ...(await rejectedBodies(target, body, takesText))] : ofHeaders;
}

/** A decoder that streams any bytes, as `saveTo` does, has nothing to reject and may write files. */
function isHarmless({ streams, accept = [] }: Decoder<unknown>): boolean {
  return !streams || accept.some((type) => ["events", "lines"].includes(formatOf(type)));
}

async function rejectedBodies(target: Target, decoder: Decoder<unknown>, takesText: boolean): Promise<Finding[]> {
  const { plan, request, response, declaration, status } = target;
  const name = `the ${response.status} response`;
  const accepted = (decoder.accept ?? []).filter((type) => formatOf(type) !== "any");
  const isSurelyEmpty = plan.method === "HEAD" || statusesWithoutBody.has(Number(response.status));
  if (isSurelyEmpty || response.content.length === 0) {
    // Documents often list a failure without describing its body. That says nothing against a whole class.
    const isClaimed = isSurelyEmpty || declaration.pattern === response.status;
    if (takesText || !isClaimed || !accepted.some(isWritable)) return [];
    const issues = await dryRun(request, decoder, { status, headers: usualHeaders(response), body: "" });
    return issues.length > 0
      ? [{ kind: "response", what: `${name} has no body, where the SDK expects ${accepted.join(" or ")}` }]
      : [];
  }

  const askedFor = plan.headers.get("accept")?.value;
  const asked = typeof askedFor === "string" ? askedFor.split(",").map(essenceOf) : [];
  const named = response.content.filter(({ mediaType }) => asked.includes(essenceOf(mediaType)));
  const offered = named.length > 0 ? named : response.content;
  const types =
    accepted.length > 0
      ? accepted
      : offered
          .map(({ mediaType }) => mediaType)
          .filter(isWritable)
          .slice(0, 1);
  const choices = new Map<string, [type: string, contents: Content[]]>();
  for (const type of types) {
    const contents = contentsFor(type, offered);
    if (contents.length > 0 && !choices.has(formatOf(type))) choices.set(formatOf(type), [type, contents]);
  }
  if (choices.size === 0 && accepted.length > 0 && accepted.length === decoder.accept?.length && !takesText) {
    const sent = offered.map(({ mediaType }) => mediaType).join(" or ");
    return [{ kind: "response", what: `${name} is ${sent}, where the SDK expects ${accepted.join(" or ")}` }];
  }
  const rejected: Finding[] = [];
  for (const [type, contents] of choices.values()) {
    // Of several types in one format, the SDK is taken to be written for the one that it fits best.
    let nearest: Finding[] | undefined;
    for (const content of contents) {
      const kind = bodyKindOf(type, content);
      const found = kind ? await rejectedValues(target, decoder, kind, takesText) : [];
      if (!nearest || found.length < nearest.length) nearest = found;
      if (found.length === 0) break;
    }
    rejected.push(...(nearest ?? []));
  }
  return rejected;
}

async function rejectedValues(
  target: Target,
  decoder: KnownDecoder,
  kind: BodyKind,
  takesText: boolean,
): Promise<Finding[]> {
  const { request, response, status, effort, visits } = target;
  const headers = { ...usualHeaders(response), "content-type": essenceOf(kind.mediaType) };
  const schema = decoder.kind === "value" && formatOf(kind.mediaType) !== "xml" ? decoder.schema : undefined;
  const reader: BodyReader = {
    async issuesOf(value) {
      const body = takesText && !isObject(value) ? undefined : kind.write(value);
      return body === undefined ? [] : (await dryRun(request, decoder, { status, headers, body })).map(kind.locate);
    },
    detailsOf: async (value) => schema && unionDetails(schema, value),
  };
  const rejections = await new Exploration(kind.schema, reader, effort).run(visits);
  return rejections.describe(
    `the ${response.status} response`,
    takesText ? "the SDK reads only as text" : "the SDK refuses",
  );
}
