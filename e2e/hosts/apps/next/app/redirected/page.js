import { redirect } from "next/navigation";
import { bearer } from "restface";
import { todos } from "../../todos.js";

export default async function Page() {
  const toLogin = bearer(() => redirect("/plain"));
  return (await todos({ cache: "no-store" }, [toLogin]).get(2).tryFetch()).status;
}
