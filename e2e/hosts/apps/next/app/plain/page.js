import { todos } from "../../todos.js";

export default async function Page() {
  return (await todos().get(1).init({ cache: "no-store" }).fetchValue()).title;
}
