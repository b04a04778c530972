import {
  type ApiRequest,
  nextLink,
  paginate,
  type RestClient,
  RestInterface,
  type ResumablePages,
  type UrlBuilder,
  type UrlValue,
} from "restface";
import * as z from "zod";

/** All that sets one kind of resource apart. The two classes below give each kind the same methods. */
export interface Resource<Item, Draft> {
  readonly path: string;
  readonly item: z.ZodType<Item>;
  readonly list: z.ZodType<Item[]>;
  readonly draft: z.ZodType<unknown, Draft>;
  readonly changes: z.ZodType;
}

export function resource<Item, Draft>(
  path: string,
  item: z.ZodType<Item>,
  draft: z.ZodType<unknown, Draft> & { partial(): z.ZodType },
): Resource<Item, Draft> {
  return { path, item, list: z.array(item), draft, changes: draft.partial() };
}

/** Equality filters on some of an item's fields. A list matches any of its members. */
export type Filter<Item, Field extends keyof Item> = {
  [Name in Field | "id"]?: OneOrMany<Item[Name & keyof Item] & UrlValue>;
};

type OneOrMany<Value> = Value | Value[];

/** A collection, such as `/posts` or `/users/1/posts`. */
export class Collection<Item, Draft, Field extends keyof Item> extends RestInterface {
  readonly #resource: Resource<Item, Draft>;

  constructor(parent: RestClient | RestInterface, resource: Resource<Item, Draft>) {
    super(parent);
    this.#resource = resource;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path(this.#resource.path);
  }

  get(filter: Filter<Item, Field> = {}): ApiRequest<{ 200: Item[] }> {
    return this.buildRequest().get().query(filter).receive(this.#resource.list).asJson(200);
  }

  /** Every item, fetched a page at a time as the loop asks for them. */
  all(filter: Filter<Item, Field> = {}, pageSize = 100): ResumablePages<Item, Item[]> {
    return paginate(this.get(filter).query({ _page: 1, _limit: pageSize }), {
      items: (page) => page,
      next: nextLink(),
    });
  }

  post(draft: Draft): ApiRequest<{ 201: Item }> {
    return this.buildRequest().postJson(draft, this.#resource.draft).receive(this.#resource.item).asJson(201);
  }
}

/** One member of a collection, such as `/posts/1`. */
export class Member<Item, Draft> extends RestInterface {
  readonly #resource: Resource<Item, Draft>;
  readonly #id: number;

  constructor(parent: RestClient, resource: Resource<Item, Draft>, id: number) {
    super(parent);
    this.#resource = resource;
    this.#id = id;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path(this.#resource.path, this.#id);
  }

  get(): ApiRequest<{ 200: Item; 404: undefined }> {
    return this.itemOrMissing().get();
  }

  put(draft: Draft): ApiRequest<{ 200: Item; 404: undefined }> {
    return this.itemOrMissing().putJson(draft, this.#resource.draft);
  }

  patch(changes: Partial<Draft>): ApiRequest<{ 200: Item; 404: undefined }> {
    return this.itemOrMissing().patchJson(changes, this.#resource.changes);
  }

  delete(): ApiRequest<{ 200: undefined; 404: undefined }> {
    return this.buildRequest().delete().receiveNoContent(200, 404);
  }

  private itemOrMissing(): ApiRequest<{ 200: Item; 404: undefined }> {
    return this.buildRequest().receive(this.#resource.item).asJson(200).receiveNoContent(404);
  }
}
