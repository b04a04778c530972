import { refuse } from "../errors/rest-error.js";
import { expandTemplate, type Operator } from "./uri-template.js";
import { percentOf } from "./url-value.js";

/** A template, expanded, in its two parts. The query has no leading `?`. */
interface Expanded {
  readonly path: string;
  readonly query: string | undefined;
}

/** Whether the path has `.` or `..` as a segment, in any spelling that a URL parser would act on. */
export function hasDotSegment(path: string): boolean {
  return /(^|\/)(\.|%2e){1,2}(\/|$)/i.test(path);
}

/**
 * RFC 6570, with the rules that keep a value in its place: a path variable needs a value, and no value starts a
 * parameter or a fragment. `isLeftOut` tells whether a variable such as `{/id}` is meant to have none.
 */
export function expandSafely(template: string, values: object, isLeftOut: (name: string) => boolean): Expanded {
  function expand(part: string, isPath: boolean): string {
    return expandTemplate(part, values, (pieces, name, operator) => {
      if (isInQuery(operator) || (isOptional(operator) && isLeftOut(name))) return pieces;
      if (!pieces.length || (isPath && pieces.includes("")))
        refuse(`the template ${template} needs a value for ${name}`);
      return pieces.map((piece) => piece.replace(/[?&#]/g, percentOf));
    });
  }
  const split = `${template}?`.search(/\{?[?#]|\{&/);
  const [query = ""] = expand(template.slice(split), false).split("#");
  return {
    path: expand(template.slice(0, split), true),
    // URL parsers encode an apostrophe in a query, and middleware must see what is sent.
    query: query
      ? query
          .replace(/^[?&]+/, "")
          .replaceAll("?", "&")
          .replaceAll("'", "%27")
      : undefined,
  };
}

function isInQuery(operator: Operator): boolean {
  return operator === "?" || operator === "&" || operator === "#";
}

function isOptional(operator: Operator): boolean {
  return operator === "/" || operator === "." || operator === ";";
}
