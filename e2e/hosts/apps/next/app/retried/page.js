import { logging, retry, throttle } from "restface";
import { todos } from "../../todos.js";

export default async function Page() {
  const middleware = [retry(), throttle({ concurrency: 1 }), logging(() => {})];
  return (
    await todos({ next: { revalidate: 0 } }, middleware)
      .get(1)
      .fetchValue()
  ).title;
}
