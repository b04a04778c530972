import type { Plan } from "../../core/request-plan.js";
import type { OpenApiDocument, Operation } from "../document/model.js";
import { percentDecoded } from "../document/source/references.js";

/** An operation that a request may be meant for. */
export interface Match {
  readonly operation: Operation;
  /** The text of each path parameter, decoded. */
  readonly values: ReadonlyMap<string, string>;
}

interface Route {
  readonly operation: Operation;
  /** Each segment's literal texts and names of placeholders, in turn. */
  readonly segments: readonly (readonly string[])[];
  /** How literal each segment is. */
  readonly ranks: readonly string[];
  /** The paths of the operation's servers. */
  readonly prefixes: readonly string[];
}

/** Finds the operations of a request by its method and path. */
export class Routes {
  readonly #routes: readonly Route[];

  constructor({ operations, servers }: OpenApiDocument) {
    this.#routes = operations.map((operation) => {
      const segments = segmentsOf(operation.template).map((segment) => segment.split(/\{([^{}]+)\}/));
      const prefixes = (operation.servers.length > 0 ? operation.servers : servers).map(pathOf);
      return { operation, segments, ranks: segments.map(rankOf), prefixes };
    });
  }

  /** More than one only where the document has several of one method and path, or paths of which none is more literal. */
  match(plan: Plan): Match[] {
    const ofMethod = this.#routes.filter(({ operation }) => operation.method === plan.method);
    return bestMatches(ofMethod, plan);
  }

  /** For a path below the server's. `maySpan` says which placeholders may take several segments. */
  matchPath(method: string, path: string, maySpan: (operation: Operation, name: string) => boolean): Match[] {
    const segments = segmentsOf(path);
    const routes = this.#routes.filter(({ operation, segments: [first = []] }) => {
      return operation.method === method && (first.length !== 1 || first[0] === segments[0]);
    });
    return bestOf(routes, (route) => valuesOf(route, segments, (name) => maySpan(route.operation, name)));
  }

  explainMiss(plan: Plan): { path: string; reason: string } {
    const path = below(pathOf(plan.settings.baseUrl), pathOf(`${plan.url}`)) ?? pathOf(`${plan.url}`);
    const others = bestMatches(this.#routes, plan).map(({ operation }) => operation);
    if (!others[0]) return { path, reason: "the document has no such path" };
    const methods = [...new Set(others.map(({ method }) => method))].join(", ");
    return { path, reason: `the document has no method ${plan.method} for ${others[0].template}, only ${methods}` };
  }
}

/** Below the client's base URL, or failing that below a server, as the two need not end at the same segment. */
function bestMatches(routes: readonly Route[], plan: Plan): Match[] {
  const path = pathOf(`${plan.url}`);
  const base = pathOf(plan.settings.baseUrl);
  const segmentsBelow = new Map<string, string[] | undefined>();
  function valuesBelow(prefix: string, route: Route, spanned: number): Map<string, string> | undefined {
    if (!segmentsBelow.has(prefix)) {
      const rest = below(prefix, path);
      segmentsBelow.set(prefix, rest === undefined ? undefined : segmentsOf(rest));
    }
    const segments = segmentsBelow.get(prefix);
    // Any placeholder may take exactly `spanned` more segments.
    return segments && valuesOf(route, segments, (name, extra) => extra === spanned || keepsSlashes(route, name));
  }
  function bestBelow(prefixesOf: (route: Route) => readonly string[], spanned: number): Match[] | undefined {
    const matches = bestOf(routes, (route) =>
      prefixesOf(route)
        .map((prefix) => valuesBelow(prefix, route, spanned))
        .find(Boolean),
    );
    return matches.length > 0 ? matches : undefined;
  }
  for (const spanned of new Set([0, slashesInValues(plan, below(base, path) ?? "")])) {
    const matches = bestBelow(() => [base], spanned) ?? bestBelow(({ prefixes }) => prefixes, spanned);
    if (matches) return matches;
  }
  return [];
}

function bestOf(routes: readonly Route[], valuesFor: (route: Route) => Match["values"] | undefined): Match[] {
  const matches = routes.flatMap((route) => {
    const values = valuesFor(route);
    return values ? { operation: route.operation, ranks: route.ranks, values } : [];
  });
  const unbeaten = matches.filter(({ ranks }) => !matches.some((other) => beats(other.ranks, ranks)));
  // The one with the earliest literal comes first, and so wins a tie.
  return unbeaten.sort((a, b) => b.ranks.join().localeCompare(a.ranks.join(), "en"));
}

/** One such as `{+name}` or `{proxy+}`, or whose pattern has slashes, takes any number of segments. */
function keepsSlashes({ operation }: Route, name: string): boolean {
  return /^[+*]|[+*]$/.test(name) || operation.parameters.some((one) => one.name === name && one.keepsSlashes);
}

/** How many of a path's slashes came inside a value, as with `subpath` or `{+name}`. */
function slashesInValues({ url }: Plan, path: string): number {
  const written = url.routeText
    .replace(/\/?\{[?&#.;][^}]*\}/g, "")
    .replace(/\{\/[^}]*\}/g, (expression) => expression.replaceAll(",", "/"));
  return Math.max(segmentsOf(path).length - segmentsOf(written).length, 0);
}

function valuesOf(
  route: Route,
  given: readonly string[],
  maySpan: (name: string, extra: number) => boolean,
): Map<string, string> | undefined {
  const extra = given.length - route.segments.length;
  if (extra <= 0) return extra === 0 ? readSegments(route, given) : undefined;
  for (const [index, [, name]] of [...route.segments.entries()].reverse()) {
    if (name === undefined || !maySpan(name, extra)) continue;
    const joined = given.slice(index, index + extra + 1).join("/");
    const values = readSegments(route, given.toSpliced(index, extra + 1, joined));
    if (values) return values;
  }
  return undefined;
}

function readSegments(route: Route, texts: readonly string[]): Map<string, string> | undefined {
  const values = new Map<string, string>();
  return route.segments.every((pieces, index) => readSegment(pieces, texts[index] ?? "", values)) ? values : undefined;
}

/** Reads from the right, so that `{name}.{format}` takes `a.b.json` as `a.b` and `json`. */
function readSegment(pieces: readonly string[], text: string, values: Map<string, string>): boolean {
  const last = pieces.at(-1) ?? "";
  if (pieces.length === 1 || !text.endsWith(last)) return text === last;
  let end = text.length - last.length;
  for (let index = pieces.length - 2; index > 0; index -= 2) {
    const literal = pieces[index - 1] ?? "";
    const start = index === 1 ? 0 : text.lastIndexOf(literal, end - literal.length - 1);
    if (start < 0 || !text.startsWith(literal, start) || start + literal.length >= end) return false;
    // Two placeholders with nothing between them cannot be told apart.
    const isClear = (index === 1 || literal !== "") && (index === pieces.length - 2 || pieces[index + 1] !== "");
    if (isClear) values.set(pieces[index] ?? "", text.slice(start + literal.length, end));
    end = start;
  }
  return true;
}

/** Of `/a/{x}` and `/{y}/b`, neither beats the other: OpenAPI leaves open which `/a/b` is. */
function beats(ranks: readonly string[], others: readonly string[]): boolean {
  const isAhead = ranks.join() > others.join();
  if (ranks.length !== others.length) return isAhead;
  return isAhead && ranks.every((rank, index) => rank >= (others[index] ?? ""));
}

function rankOf(pieces: readonly string[]): string {
  if (pieces.length === 1) return "literal";
  const literalLength = pieces.filter((_, index) => index % 2 === 0).join("").length;
  return String(literalLength).padStart(4, "0");
}

/** A trailing slash counts, as an empty last segment. Doubled slashes do not. */
function segmentsOf(path: string): string[] {
  const segments = path.split("/").filter(Boolean).map(percentDecoded);
  return segments.length > 0 && path.endsWith("/") ? [...segments, ""] : segments;
}

/** By text, as a server's URL may be relative or keep a `{variable}`. */
function pathOf(url: string): string {
  return url.replace(/^([^/?#]*:)?\/\/[^/?#]*/, "").replace(/[?#].*/s, "");
}

function below(prefix: string, path: string): string | undefined {
  const start = prefix.replace(/\/$/, "");
  return path === start || path.startsWith(`${start}/`) ? path.slice(start.length) || "/" : undefined;
}
