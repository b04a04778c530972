import { refuse } from "../errors/rest-error.js";
import type { Decoder } from "../http/decoder.js";
import {
  insertRange,
  isSuccess,
  parseStatusPattern,
  type StatusPattern,
  type StatusRange,
} from "../http/status-pattern.js";

/** What one status pattern returns. */
export interface Declaration extends StatusRange {
  readonly decoder: Decoder<unknown>;
}

type Patterns = readonly [StatusPattern, ...StatusPattern[]];

/** At least one status, as arguments or as one array. */
export type StatusArguments = Patterns | readonly [Patterns];

/** No status at all means 204. */
export type OrNoContent<Arguments> = Arguments extends StatusArguments ? Arguments : [204];

/** The patterns as a tuple, whichever way they were passed. */
type PatternsOf<Arguments> = Arguments extends readonly [infer List extends Patterns] ? List : Arguments;

/** The patterns that a tuple holds twice, or shares with `Seen`. A plain `number` could be any, so it counts too. */
type Repeated<List, Seen> = List extends readonly [infer First, ...infer Rest]
  ? (number extends First ? First : First & Seen) | Repeated<Rest, Seen | First>
  : never;

/** Asks for a property that names the status, if there is one. */
type Refusal<Status> = [Status] extends [never] ? unknown : { "each status must be a literal, declared once": Status };

/** Refuses a status that is declared twice. */
export type Undeclared<Arguments, Seen> = NoInfer<Refusal<Repeated<PatternsOf<Arguments>, Seen>>>;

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
  statuses: readonly unknown[],
): readonly Declaration[] {
  const patterns = (statuses.length === 1 && Array.isArray(statuses[0]) ? statuses[0] : statuses) as StatusPattern[];
  if (!patterns.length) refuse("a declaration needs a status");
  if (!decoder?.decode) refuse("receiveWith() needs a decoder, such as events()");
  return patterns.reduce((list, status) => {
    const { pattern, low, high } = parseStatusPattern(status);
    return insertRange(list, { pattern, low, high, decoder });
  }, declarations);
}

/** The `Accept` header for the declarations. Those for success come first, as servers pick the first they can make. */
export function acceptOf(declarations: readonly Declaration[]): string {
  const types: string[] = [];
  for (const success of [true, false]) {
    for (const { low, decoder } of declarations) {
      if (isSuccess(low) !== success) continue;
      for (const type of decoder.accept ?? []) if (!types.includes(type)) types.push(type);
    }
  }
  return types.join(", ");
}
