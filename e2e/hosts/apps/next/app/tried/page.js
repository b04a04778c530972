import { todos } from "../../todos.js";

export default async function Page() {
  return (await todos({ cache: "no-store" }).get(1).tryFetch()).value.title;
}
