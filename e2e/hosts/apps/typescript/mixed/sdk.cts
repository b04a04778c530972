import { retry } from "restface";
import { TodoClient } from "todo-sdk";

export const middleware = retry();
export const client = new TodoClient({ baseUrl: "https://api.example.com" });
