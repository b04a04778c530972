import type { KnownDecoder } from "../decoders/known-decoder.js";
import { refuse } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import {
  insertRange,
  isSuccess,
  parseStatusPattern,
  type StatusPattern,
  type StatusRange,
  selectRange,
} from "../http/status-pattern.js";

/** What one status pattern returns. */
export interface Declaration extends StatusRange {
  readonly decoder: KnownDecoder;
}

type Patterns = readonly [StatusPattern, ...StatusPattern[]];

/** At least one status, as arguments or as one array. */
export type StatusArguments = Patterns | readonly [Patterns];

/** The statuses as a method has been given them. */
export type StatusList = readonly (StatusPattern | Patterns)[];

/** No status at all means 204. */
export type OrNoContent<Arguments> = Arguments extends StatusArguments ? Arguments : [204];

/** The patterns as a tuple, whichever way they were passed. */
type PatternsOf<Arguments> = Arguments extends readonly [infer List extends Patterns] ? List : Arguments;

/**
 * The patterns that a tuple holds twice, or shares with `Seen`. A plain `number` could be any, so it counts too.
 * They are gathered in `Found`, as the compiler follows only a tail call through a long list.
 */
type Repeated<List, Seen, Found = never> = List extends readonly [infer First, ...infer Rest]
  ? Repeated<Rest, Seen | First, Found | (number extends First ? First : First & Seen)>
  : Found;

/** Asks for a property that names the status, if there is one. */
type RepeatError<Status> = [Status] extends [never]
  ? unknown
  : { "each status must be a literal, declared once": Status };

/** Rejects a status that is declared twice. */
export type Undeclared<Arguments, Seen> = NoInfer<RepeatError<Repeated<PatternsOf<Arguments>, Seen>>>;

/** The patterns as a union. */
export type StatusOf<Arguments extends readonly unknown[]> = Arguments[0] extends Patterns
  ? Arguments[0][number]
  : Arguments[number] & StatusPattern;

/** Adds statuses to the record of declarations, and keeps it flat. The condition keeps this name out of tooltips. */
export type Declare<Declared, Status extends PropertyKey, Value> = Declared extends unknown
  ? { [Key in keyof Declared | Status]: Key extends keyof Declared ? Declared[Key] : Value }
  : never;

export function declare(
  declarations: readonly Declaration[],
  decoder: Decoder<unknown>,
  statuses: StatusList,
): readonly Declaration[] {
  // One code is the usual case, and `flat` is slow.
  const [first] = statuses;
  const patterns = statuses.length === 1 && typeof first === "number" ? [first] : statuses.flat();
  if (!patterns.length) refuse("a declaration needs a status");
  if (!decoder?.decode) refuse("receiveWith() needs a decoder, such as events()");
  return patterns.reduce((list, status) => {
    const { pattern, low, high } = parseStatusPattern(status);
    return insertRange(list, { pattern, low, high, decoder });
  }, declarations);
}

const redirectStatuses = [301, 302, 303, 307, 308];

/**
 * A redirect that is declared by code, class or range is an outcome. So is a 301 to a POST: nothing was written, and the
 * GET that would follow it would pass for the write's success.
 */
export function isFollowed(declarations: readonly Declaration[], method: string, status: number): boolean {
  if (status === 301 && method === "POST") return false;
  return redirectStatuses.includes(status) && (selectRange(declarations, status)?.pattern ?? "default") === "default";
}

export function needsBody(declarations: readonly Declaration[], method: string, status: number): boolean {
  const decoder = selectRange(declarations, status)?.decoder;
  const readsNoBody = decoder?.kind === "none" || (decoder?.kind === "headers" && !decoder.inner);
  return !readsNoBody && !isFollowed(declarations, method, status);
}

/** The `Accept` header for the declarations. Those for success come first, as servers pick the first they can make. */
export function acceptOf(declarations: readonly Declaration[]): string {
  const types: string[] = [];
  for (const success of [true, false]) {
    for (const { low, decoder } of declarations) {
      if (isSuccess(low) !== success) continue;
      // A wildcard for the errors alone would invite another format for the success.
      if (decoder.kind === "any" && !success) continue;
      for (const type of decoder.accept ?? []) if (!types.includes(type)) types.push(type);
    }
  }
  // One type is the usual case, and `join` would copy it.
  return types.length === 1 ? `${types[0]}` : types.join(", ");
}
