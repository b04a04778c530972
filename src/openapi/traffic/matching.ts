// Finds the operations of recorded calls, whose origin and path prefix need not be the document's.
import type { RecordedCall } from "../../har/read-har.js";
import type { OpenApiDocument, Operation, Parameter } from "../document/model.js";
import { flatten } from "../document/schema/flat-schema.js";
import { type Match, Routes } from "../drift/routes.js";

export interface MatchedCall extends Match {
  readonly call: RecordedCall;
  readonly query: URLSearchParams;
  /** The path parameter whose slashes separated segments. */
  readonly spanning: Parameter | undefined;
}

/** How a recording's paths become the document's. */
interface Mount {
  readonly origin: string;
  readonly dropped: string;
  readonly added: string;
}

/** How many calls of an origin are enough to find its prefix. */
const maxVoters = 300;
const maxPrefixSegments = 8;

const pathWords =
  /path|\b(file|dir|folder|key|ref\b|branch|tag|object|blob|resource|prefix|ur[il]|package|image|archive|slug)/i;

export function matchCalls(document: OpenApiDocument, calls: readonly RecordedCall[]): MatchedCall[] {
  const routes = new Routes(document);
  const byOrigin = new Map<string, RecordedCall[]>();
  for (const call of calls) {
    const { origin } = new URL(call.url);
    if (!byOrigin.get(origin)?.push(call)) byOrigin.set(origin, [call]);
  }
  const starts = startsOf(document.operations);
  const mounts = [...byOrigin].flatMap(([origin, own]) => bestMountOf(origin, own, starts, routes) ?? []);
  const best = Math.max(...mounts.map(({ score }) => score));
  // A browser also records other hosts, a few of whose paths may look like the API's.
  const chosen = mounts.filter(({ score, share }) => score === best || (share > 0.5 && score * 10 >= best));
  return chosen.flatMap(
    (mount) => byOrigin.get(mount.origin)?.flatMap((call) => matchOf(call, mount, routes) ?? []) ?? [],
  );
}

/** `""`, and each start that all of the document's paths have, which a proxy may leave out. */
function startsOf(operations: readonly Operation[]): string[] {
  const isCommon = (start: string): boolean => operations.every(({ template }) => template.startsWith(`${start}/`));
  return prefixesOf(operations[0]?.template ?? "").filter((start) => !start.includes("{") && isCommon(start));
}

function prefixesOf(path: string): string[] {
  return Array.from(path.matchAll(/\//g), ({ index }) => path.slice(0, index)).slice(0, maxPrefixSegments);
}

/** The prefix under which the calls match the most fixed segments. */
function bestMountOf(
  origin: string,
  calls: readonly RecordedCall[],
  starts: readonly string[],
  routes: Routes,
): (Mount & { score: number; share: number }) | undefined {
  const isAsset = ({ response }: RecordedCall): boolean =>
    /html|css|script|^font|^image/.test(response.headers["content-type"] ?? "");
  const candidates = calls.every(isAsset) ? calls : calls.filter((call) => !isAsset(call));
  const distinct = [...new Map(candidates.map((call) => [call.method + new URL(call.url).pathname, call])).values()];
  const voters = distinct.filter((_, index) => index % Math.ceil(distinct.length / maxVoters) === 0);
  const tally = new Map<string, Mount & { score: number; share: number }>();
  for (const call of voters) {
    for (const mount of prefixesOf(new URL(call.url).pathname).flatMap((dropped) =>
      starts.map((added) => ({ origin, dropped, added })),
    )) {
      const match = matchOf(call, mount, routes);
      if (!match) continue;
      const fixed = match.operation.template
        .slice(mount.added.length)
        .split("/")
        .filter((part) => part && !part.includes("{"));
      const key = `${mount.dropped} ${mount.added}`;
      const { score = 0, share = 0 } = tally.get(key) ?? {};
      tally.set(key, { ...mount, score: score + fixed.length + 0.01, share: share + 1 / voters.length });
    }
  }
  return [...tally.values()].sort((one, other) => other.score - one.score)[0];
}

function matchOf(call: RecordedCall, { dropped, added }: Mount, routes: Routes): MatchedCall | undefined {
  const { pathname, searchParams: query } = new URL(call.url);
  if (!`${pathname}/`.startsWith(`${dropped}/`)) return undefined;
  const path = added + (pathname.slice(dropped.length) || "/");
  const otherEnd = path.endsWith("/") ? path.slice(0, -1) : `${path}/`;
  const exactly = (one: string): Match[] | undefined => {
    const found = routes.matchPath(call.method, one, () => false);
    return found.length > 0 ? found : undefined;
  };
  const exact = exactly(path) ?? exactly(otherEnd);
  const matches = exact ?? routes.matchPath(call.method, path, mayHoldSlashes);
  const fitting = matches.filter(({ operation }) =>
    operation.fixedQuery.every(([name, value]) => query.get(name) === value),
  );
  const [match] = fitting.sort((one, other) => other.operation.fixedQuery.length - one.operation.fixedQuery.length);
  if (!match) return undefined;
  const [spanning] = exact
    ? []
    : [...match.values].filter(([name, value]) => value.includes("/") && mayHoldSlashes(match.operation, name));
  return { ...match, call, query, spanning: spanning && parameterOf(match.operation, spanning[0]) };
}

function parameterOf({ parameters }: Operation, name: string): Parameter | undefined {
  return parameters.find((parameter) => parameter.in === "path" && parameter.name === name);
}

/** Without a sign of it, `/pets/1/photos` is a path that the document lacks, and not the pet `1/photos`. */
function mayHoldSlashes(operation: Operation, name: string): boolean {
  const parameter = parameterOf(operation, name);
  if (!parameter || parameter.keepsSlashes) return parameter !== undefined;
  const isText = flatten(parameter.schema).some(({ types, values }) => !values && (types?.includes("string") ?? true));
  // For `/files/{name}`, the segment before it says what is named.
  const label = name === "name" ? (operation.template.split("/{name}")[0]?.split("/").at(-1) ?? "") : name;
  const words = label.replace(/([a-z])([A-Z])/g, "$1 $2").replaceAll("_", " ");
  const isPathLike = pathWords.test(words) && !/\bid$/i.test(words);
  return isText && (isPathLike || /\b(path|slash)/i.test(parameter.description ?? ""));
}
