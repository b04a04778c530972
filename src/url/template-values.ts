import type { UrlValue } from "./url-value.js";

/** What a template variable may hold: one value, a list, or a record. */
export type TemplateValue =
  UrlValue | readonly UrlValue[] | ReadonlySet<UrlValue> | { readonly [key: string]: UrlValue | null | undefined };

/** Drops a variable's modifier: `ids*` and `id:3` name `ids` and `id`. */
type Bare<Variable> = Variable extends `${infer Name}*` | `${infer Name}:${string}` ? Name : Variable;

/** The names in a comma-separated list of variables. */
type Names<List> = List extends `${infer First},${infer Rest}` ? Bare<First> | Names<Rest> : Bare<List>;

/** The text between each pair of braces. */
type Expressions<Text, Found = never> = Text extends `${string}{${infer Expression}}${infer Rest}`
  ? Expressions<Rest, Found | Expression>
  : Found;

/** The names in the expressions that start with one of the operators. */
type NamesAfter<Expression, Operator extends string> = Expression extends `${Operator}${infer List}`
  ? Names<List>
  : never;

/** The names in the expressions that have no operator. */
type PlainNames<Expression> = Expression extends `${"+" | "#" | "." | "/" | ";" | "?" | "&"}${string}`
  ? never
  : Names<Expression>;

/** Shows an intersection as one object in tooltips. */
export type Flat<Fields> = { [Name in keyof Fields]: Fields[Name] } & {};

/** The values that a URL template needs: path variables are required, query variables optional. */
export type TemplateValues<Text extends string> = string extends Text
  ? { [name: string]: TemplateValue | null | undefined }
  : Flat<
      { [Name in (PlainNames<Expressions<Text>> | NamesAfter<Expressions<Text>, "+">) & string]: TemplateValue } & {
        [Name in NamesAfter<Expressions<Text>, "/" | "." | ";"> & string]: TemplateValue | null;
      } & { [Name in NamesAfter<Expressions<Text>, "?" | "&" | "#"> & string]?: TemplateValue | null | undefined }
    >;

/** The names whose values must be given. */
type PathNames<Text> = PlainNames<Expressions<Text>> | NamesAfter<Expressions<Text>, "+" | "/" | "." | ";">;

/** The values as an argument, which a template without path variables lets out. */
export type TemplateArguments<Text extends string> = [PathNames<Text>] extends [never]
  ? [values?: TemplateValues<Text>]
  : [values: TemplateValues<Text>];

/** An argument that may be left out when none of its fields is required. */
export type OptionalIfEmpty<Fields> = Record<never, never> extends Fields ? [values?: Fields] : [values: Fields];
