import { jsonLines, RestClient, RestInterface, type UrlBuilder } from "restface";
import { Todo, Todos } from "./todo.js";

export { Todo };

/** What the server saw of a request. */
export interface Echo {
  method: string;
  url: string;
  headers: Record<string, string>;
  text: string;
  bytes: number[];
  parts?: Record<string, string | { name: string; type: string; bytes: number[] }>;
}

export class TodosInterface extends RestInterface {
  protected override buildUrl(base: UrlBuilder) {
    return base.path("todos");
  }

  list(title: string) {
    return this.buildRequest().query({ title }).receive(Todos).asJson(200);
  }

  get(id: number | string) {
    return this.buildRequest().path(id).receive(Todo).asJson(200).receiveNoContent(404);
  }

  add(title: string) {
    return this.buildRequest().postJson({ title }).receive(Todo).asJson(201);
  }

  feed() {
    return this.buildRequest().path("feed").receiveWith(jsonLines(Todo), 200);
  }

  page() {
    return this.buildRequest().path("pages").receive(Todos).asJson(200);
  }
}

export class TodoClient extends RestClient {
  todos() {
    return new TodosInterface(this);
  }

  echo() {
    return this.request("echo").post().receive<Echo>().asJson(200);
  }
}
