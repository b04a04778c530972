import { nextLink, paginate } from "restface";
import { bson } from "restface/bson";
import { cache } from "restface/cache";
import { cookies } from "restface/cookies";
import { nodeTransport } from "restface/node";
import { tracing } from "restface/otel";
import { fakeApi } from "restface/testing";
import { stripeSignature, webhook } from "restface/webhooks";
import { xml } from "restface/xml";
import { yaml } from "restface/yaml";
import { TodoClient } from "todo-sdk";
import { CookieJar } from "tough-cookie";

async function main(baseUrl: string): Promise<void> {
  const transport = nodeTransport();
  const client = new TodoClient({ baseUrl, transport, middleware: [cookies(new CookieJar()), cache(), tracing()] });
  client.request().receive().as([xml(), yaml(), bson()], 200);
  webhook(undefined, stripeSignature("a"));

  const route = fakeApi().on(client.todos().get(1));
  // @ts-expect-error The SDK's types reach the app.
  route.reply(200, { id: 1 });

  const todos = await paginate(client.todos().page(), { items: (page) => page, next: nextLink() }).toArray();
  console.log(JSON.stringify(todos.map(({ title }) => title)));
  await transport.close();
}

main(process.argv[2]);
