/** The digits from each one up. */
interface DigitsFrom {
  "0": "0" | DigitsFrom["1"];
  "1": "1" | DigitsFrom["2"];
  "2": "2" | DigitsFrom["3"];
  "3": "3" | DigitsFrom["4"];
  "4": "4" | DigitsFrom["5"];
  "5": "5" | DigitsFrom["6"];
  "6": "6" | DigitsFrom["7"];
  "7": "7" | DigitsFrom["8"];
  "8": "8" | DigitsFrom["9"];
  "9": "9";
}

/** Whether `A <= B`, for digit strings of one length. */
type IsAtMost<A, B> = [A, B] extends [
  `${infer First extends keyof DigitsFrom}${infer Rest}`,
  `${infer Other}${infer OtherRest}`,
]
  ? First extends Other
    ? IsAtMost<Rest, OtherRest>
    : Other extends DigitsFrom[First]
      ? true
      : false
  : true;

/** A pattern's lowest and highest code. */
type Bounds<Pattern> = Pattern extends number
  ? [`${Pattern}`, `${Pattern}`]
  : Pattern extends `${infer Class}xx`
    ? [`${Class}00`, `${Class}99`]
    : Pattern extends `${infer Low}-${infer High}`
      ? [Low, High]
      : ["000", "999"];

/** The patterns that cover all of `Inner`. */
type Around<Patterns, Inner> = Patterns extends unknown
  ? [IsAtMost<Bounds<Patterns>[0], Bounds<Inner>[0]>, IsAtMost<Bounds<Inner>[1], Bounds<Patterns>[1]>] extends [
      true,
      true,
    ]
    ? Patterns
    : never
  : never;

/** Of nested patterns, the one that all the others cover. */
type Narrowest<Patterns, All = Patterns> = Patterns extends unknown
  ? [All] extends [Around<All, Patterns>]
    ? Patterns
    : never
  : never;

/** The declaration that a code picks, as at run time. */
type PatternFor<Declared, Code> = (Code extends keyof Declared ? Code : Narrowest<Around<keyof Declared, Code>>) &
  keyof Declared;

/** Rejects a code that nothing declares, by asking for a property that says so. */
export type DeclaredCode<Declared, Code> = [PatternFor<Declared, Code>] extends [never]
  ? { "this status is not declared: use a raw reply": Code }
  : unknown;

/** The value that is declared for a code. */
export type ValueFor<Declared, Code> = Declared[PatternFor<Declared, Code>];
