import { type AnyRequest, isApiRequest, planOf } from "../../core/api-request.js";
import type { Plan } from "../../core/request-plan.js";
import { checkOptions, flag } from "../../errors/option-checks.js";
import { refuse } from "../../errors/rest-error.js";
import { hasMethod } from "../../platform/kinds.js";
import { loadDocument } from "../document/load.js";
import type { OpenApiDocument, Operation } from "../document/model.js";
import { Effort } from "./effort.js";
import { type Drift, type Finding, requestFinding } from "./finding.js";
import { requestDrift } from "./request-drift.js";
import { responseDrift } from "./response-drift.js";
import { type Match, Routes } from "./routes.js";

export type { Drift };

/** Settings of {@link findDrift}. */
interface DriftOptions {
  /** True also reports each operation that no request covers. */
  readonly complete?: boolean | undefined;
}

/**
 * Compares an SDK's requests with an OpenAPI or Swagger document, which is a path, text or a parsed object. It sends
 * nothing and runs no middleware.
 *
 * @example
 * expect(await findDrift("openapi.yaml", calls(client))).toEqual([]);
 */
export async function findDrift(
  documentOrPath: string | URL | object,
  requests: Iterable<AnyRequest<unknown>>,
  options: DriftOptions = {},
): Promise<Drift[]> {
  checkOptions("findDrift()", options, { complete: flag });
  const plans = plansOf(requests);
  const document = await loadDocument(documentOrPath);
  const routes = new Routes(document);
  const effort = new Effort(plans.length);
  const covered = new Set<Operation>();
  const drifts = new Map<string, Drift>();

  function report(operation: string, { kind, what, ...cause }: Finding): void {
    const message = `${operation}: ${what}`;
    drifts.set(message, { kind, operation, message, ...cause });
  }

  for (const plan of plans) {
    effort.startRequest();
    // Where several operations share a method and a path, one that no request has taken yet comes first.
    const matches = routes
      .match(plan)
      .sort((a, b) => Number(covered.has(a.operation)) - Number(covered.has(b.operation)));
    const nearest = await nearestOf(matches, plan, document, effort);
    if (!nearest) {
      const { path, reason } = routes.explainMiss(plan);
      report(`${plan.method} ${path}`, requestFinding(reason));
      continue;
    }
    const { operation, findings } = nearest;
    covered.add(operation);
    if (operation.deprecated) report(nameOf(operation), { kind: "deprecated", what: "the operation is deprecated" });
    for (const finding of findings) report(nameOf(operation), finding);
  }
  for (const operation of options.complete ? document.operations : []) {
    if (!covered.has(operation))
      report(nameOf(operation), { kind: "uncovered", what: "no request covers the operation" });
  }
  return [...drifts.values()];
}

/** Of the operations that a request may be meant for, the one that it fits best. */
async function nearestOf(
  matches: readonly Match[],
  plan: Plan,
  document: OpenApiDocument,
  effort: Effort,
): Promise<{ operation: Operation; findings: Finding[] } | undefined> {
  const checked = await Promise.all(
    matches.map(async (match) => ({ ...match, problems: await requestDrift(match, plan, document) })),
  );
  const fewest = Math.min(...checked.map(({ problems }) => problems.length));
  let nearest: { operation: Operation; findings: Finding[] } | undefined;
  for (const { operation, problems } of checked) {
    if (problems.length > fewest) continue;
    const findings = [...problems, ...(await responseDrift(operation, plan, effort))];
    if (!nearest || findings.length < nearest.findings.length) nearest = { operation, findings };
    if (findings.length === fewest) break;
  }
  return nearest;
}

function plansOf(requests: Iterable<AnyRequest<unknown>>): Plan[] {
  if (!hasMethod(requests, Symbol.iterator)) refuse("findDrift() needs a list of requests, such as calls(client)");
  return Array.from(requests, (request, index) => {
    if (isApiRequest(request)) return planOf(request);
    return refuse(
      `findDrift() needs requests that have not been sent, and the one at index ${index} is something else`,
    );
  });
}

function nameOf({ method, path }: Operation): string {
  return `${method} ${path}`;
}
