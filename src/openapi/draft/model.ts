// An SDK as plain data: all that the passes decide, and all that the printers need.
// The fields that are not `readonly` are names, which the naming pass fills in.

import type { Content, Operation, Parameter, RequestBody, ResponseNode, SecurityScheme } from "../document/model.js";
import type { Field, Type } from "./types/type.js";

export interface Sdk {
  clientName: string;
  credentialsName: string;
  /** What the files call restface's `ResumablePages`, as a schema may have that name. */
  pagesName: string;
  readonly title: string | undefined;
  readonly description: string | undefined;
  /** It is relative where the document does not say on which host the API is. */
  readonly baseUrl: string | undefined;
  readonly credentials: readonly Credential[];
  /** What an operation gets unless it names its own. Undefined stands for all. */
  readonly defaultCredentials: readonly Credential[] | undefined;
  /** The client. */
  readonly root: Resource;
  /** All but the root, level by level. */
  readonly resources: readonly Resource[];
  /** By verb and path, such as `POST /batches`, in the document's order. */
  readonly methods: ReadonlyMap<string, Method>;
  /** The union of the webhooks' bodies. */
  readonly webhookEvent: TypeAt | undefined;
}

/** A type, with the place in the document that uses it. */
export interface TypeAt {
  readonly type: Type;
  readonly place: string;
}

/** A field of the client's second argument. */
export interface Credential {
  name: string;
  readonly scheme: SecurityScheme;
  readonly use:
    | { readonly kind: "basic" }
    | { readonly kind: "bearer"; readonly word: string | undefined }
    | { readonly kind: "apiKey"; readonly in: "header" | "query" | "cookie"; readonly name: string }
    | { readonly kind: "oauth2"; readonly tokenUrl: string | undefined; readonly isRelative: boolean };
}

/** A part of a path that one call goes down: a fixed segment with the placeholders after it, as `repos/{owner}/{repo}`. */
export interface Step {
  readonly segments: readonly string[];
  /** The same for steps that differ only in the names of their placeholders. */
  readonly key: string;
  readonly placeholders: readonly string[];
}

/** A node in the tree of paths, which becomes a class. */
export interface Resource {
  /** Its path without the names of placeholders: `/repos/{}/{}/issues`. */
  readonly key: string;
  readonly parent: Resource | undefined;
  readonly step: Step;
  /** What the names of its class and types start with: `RepoIssues`. It follows from the path alone. */
  readonly stem: string;
  readonly arguments: readonly PathArgument[];
  readonly methods: readonly Method[];
  readonly children: readonly Resource[];
  className: string;
  /** The parent's method that leads here. Siblings that share it take different numbers of arguments. */
  methodName: string;
  /** Its file's path, without the extension. Its children are in that file too, or in the folder of this name. */
  location: string;
}

/** A placeholder of a resource's step. Its type is what any operation that passes through allows. */
export interface PathArgument extends TypeAt {
  name: string;
  readonly placeholder: string;
  /** The operator of a URL template (RFC 6570) that writes it. With `/`, the value's slashes separate segments. */
  readonly operator: "" | "." | ";" | "/";
  readonly explode: boolean;
  /** For a list whose items are joined by something that no operator has. */
  readonly delimiter: string | undefined;
  /** Whether it needs no template: it is text, or a number or the like. */
  readonly isScalar: boolean;
}

/** An operation as a method of its resource: `post(body, query)`. */
export interface Method {
  readonly key: string;
  readonly operation: Operation;
  readonly resource: Resource;
  /** What the names of its types start with: `CreateIssue`. */
  readonly stem: string;
  queryName: string;
  /** Undefined where it takes the client's default. */
  readonly credentials: readonly Credential[] | undefined;
  readonly parameters: readonly ParameterField[];
  readonly body: Body | undefined;
  /** The method itself, and a sibling for each further format of its response. */
  readonly variants: readonly [Variant, ...Variant[]];
  readonly paging: Paging | undefined;
}

/** The options of restface's `query` and `form`. */
export interface QueryStyle {
  readonly style?: "form" | "spaceDelimited" | "pipeDelimited" | "deepObject" | "brackets";
  readonly explode?: false;
}

/** A query, header or cookie parameter, as a field of a method's last argument. */
export interface ParameterField extends Field {
  readonly parameter: Parameter;
  /** How the value is made text before restface gets it, if it is. */
  readonly text: "json" | { readonly delimiter: string; readonly equals?: string } | undefined;
  /** For a list or an object in a query or a cookie. */
  readonly style: QueryStyle | undefined;
  /** True for `filter[q]` beside `filter`. It is set last, as setting `filter` replaces all of `filter[…]`. */
  readonly isInner: boolean;
  readonly takesDate: boolean;
}

export interface Body {
  readonly source: RequestBody;
  readonly usual: BodyWriter;
  /** For a value that is a JSON Patch, or that holds a file. */
  readonly other: (BodyWriter & { readonly when: "list" | "file" }) | undefined;
}

/** One way to send a body. */
export interface BodyWriter extends TypeAt {
  readonly format: "json" | "yaml" | "form" | "multipart" | "text" | "bytes";
  readonly content: Content;
  /** Empty where the format's own will do. After a 415, the next is tried. */
  readonly mediaTypes: readonly string[];
  readonly isChecked: boolean;
  readonly form?: FormEncoding;
}

export interface FormEncoding {
  /** How fields are prepared, by name, in the words of the draft's `formFields`. */
  readonly fields: ReadonlyMap<string, string>;
  /** For the lists and objects that are left. */
  readonly style: QueryStyle | undefined;
  /** The media types of parts, by name. */
  readonly partTypes: ReadonlyMap<string, string>;
}

export interface Variant {
  name: string;
  readonly suffix: "" | "Events" | "Lines" | "Text" | "Bytes";
  /** Undefined where the declarations ask for the right formats by themselves. */
  readonly accept: string | undefined;
  readonly responses: readonly ResponseDeclaration[];
}

export type Status = ResponseNode["status"];

/** Statuses that are read in the same way. */
export interface ResponseDeclaration extends TypeAt {
  readonly statuses: readonly [Status, ...Status[]];
  readonly format: "none" | "any" | "json" | "xml" | "yaml" | "events" | "lines" | "text" | "bytes";
  readonly orText: boolean;
  /** True for a string in JSON, which frameworks may write without its quotes. */
  readonly mayBeBare?: boolean;
  readonly content: Content | undefined;
}

/** The way from a page to a value in it. It is empty for the page itself. */
export interface PagePath {
  readonly steps: readonly { readonly name: string; readonly ownerMayBeAbsent: boolean }[];
  readonly mayBeAbsent: boolean;
}

/** A list's `getAll`. */
export interface Paging {
  name: string;
  readonly page: TypeAt;
  /** True where a success may have no content. */
  readonly mayBeEmpty: boolean;
  readonly item: TypeAt;
  readonly items: PagePath;
  readonly hasMore: PagePath | undefined;
  /** Where a page states its own number, and how many pages there are. */
  readonly lastPage: { readonly own: PagePath; readonly count: PagePath } | undefined;
  readonly next:
    | { readonly kind: "link" }
    | { readonly kind: "url"; readonly at: PagePath }
    | { readonly kind: "cursor"; readonly parameter: string; readonly at: PagePath; readonly isNumber: boolean }
    | { readonly kind: "header"; readonly parameter: string; readonly header: string }
    | { readonly kind: "lastId"; readonly parameter: string }
    | { readonly kind: "afterPage"; readonly parameter: string; readonly at: PagePath }
    | { readonly kind: "page" | "offset"; readonly parameter: string; readonly start: number };
}

/** A valid argument. */
export interface Sample extends TypeAt {
  readonly value: unknown;
}

/** A request in `calls.ts`. */
export interface SampleCall {
  readonly method: Method;
  readonly variant: Variant;
  /** The arguments of each step. */
  readonly path: readonly (readonly Sample[])[];
  readonly body: Sample | undefined;
  readonly query: ReadonlyMap<string, Sample>;
}
