import { type ApiRequest, type RestClient, RestInterface, type UrlBuilder } from "restface";
import * as z from "zod";
import { NewTodo, Todo } from "./schemas.js";

export interface TodoFilter {
  userId?: number;
  completed?: boolean;
}

const Todos = z.array(Todo);
const TodoChanges = NewTodo.partial();

/** `/todos`, or `/users/1/todos` below a user. */
export class TodosInterface extends RestInterface {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("todos");
  }

  get(filter: TodoFilter = {}): ApiRequest<{ 200: Todo[] }> {
    return this.buildRequest().get().query(filter).receive(Todos).asJson(200);
  }

  post(todo: NewTodo): ApiRequest<{ 201: Todo }> {
    return this.buildRequest().postJson(todo, NewTodo).receive(Todo).asJson(201);
  }
}

/** `/todos/1` */
export class TodoInterface extends RestInterface {
  readonly #id: number;

  constructor(parent: RestClient, id: number) {
    super(parent);
    this.#id = id;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("todos", this.#id);
  }

  get(): ApiRequest<{ 200: Todo; 404: undefined }> {
    return this.buildRequest().get().receive(Todo).asJson(200).receiveNoContent(404);
  }

  put(todo: NewTodo): ApiRequest<{ 200: Todo; 404: undefined }> {
    return this.buildRequest().putJson(todo, NewTodo).receive(Todo).asJson(200).receiveNoContent(404);
  }

  patch(changes: Partial<NewTodo>): ApiRequest<{ 200: Todo; 404: undefined }> {
    return this.buildRequest().patchJson(changes, TodoChanges).receive(Todo).asJson(200).receiveNoContent(404);
  }

  /** The server answers 200 with `{}`, which tells nothing. */
  delete(): ApiRequest<{ 200: undefined; 404: undefined }> {
    return this.buildRequest().delete().receiveNoContent(200, 404);
  }
}
