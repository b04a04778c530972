import { todos } from "../../todos.js";

export default async function Page() {
  return (await todos({ cache: "force-cache" }).get(1).fetchValue()).title;
}
