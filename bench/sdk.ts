import { type ApiRequest, RestClient, RestInterface, type UrlBuilder } from "restface";
import type * as z from "zod";
import { Todo } from "./todo.js";

class TodoInterface extends RestInterface {
  readonly #id: number;

  constructor(parent: RestClient, id: number) {
    super(parent);
    this.#id = id;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("todos", this.#id);
  }

  get(): ApiRequest<{ 200: z.infer<typeof Todo>; 404: undefined }> {
    return this.buildRequest().get().receive(Todo).asJson(200).receiveNoContent(404);
  }
}

/** An SDK as the manual teaches it. Each call builds its request anew. */
export class TodoClient extends RestClient {
  todos(id: number): TodoInterface {
    return new TodoInterface(this, id);
  }
}
