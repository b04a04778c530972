import { bareDispatch } from "./bare.js";
import { smallJson } from "./small-json.js";
import { countFor, firstLongId, timeout } from "./todo.js";

/** What one client's process does over and over. A list is parsed without a schema, whose cost would hide ours. */
export type Workload =
  | { client: keyof typeof smallJson }
  | { client: "bare dispatch" | "restface, nodeTransport"; megabytes: number; hasLongIds: boolean };

/** A function that makes one call and checks its result, and how many of them to keep in flight. */
export async function prepare(workload: Workload, baseUrl: string): Promise<[call: () => Promise<void>, number]> {
  if (!("megabytes" in workload)) {
    const getTodo = await smallJson[workload.client](baseUrl);
    let calls = 0;
    const call = async (): Promise<void> => {
      const id = 1 + (calls++ % 200);
      if ((await getTodo(id))?.id !== id) throw new Error(`${workload.client} got the wrong todo`);
    };
    return [call, 32];
  }
  const { client, megabytes, hasLongIds } = workload;
  const isBare = client === "bare dispatch";
  const getList = await (isBare ? bareList : restfaceList)(baseUrl, [
    "lists",
    megabytes,
    hasLongIds ? "long" : "short",
  ]);
  const count = countFor(megabytes, hasLongIds);
  const lastId = (hasLongIds ? firstLongId : 10_000n) + BigInt(count - 1);
  // JSON.parse rounds a long id. restface must keep every digit.
  const expected = hasLongIds && !isBare ? lastId : Number(lastId);
  const call = async (): Promise<void> => {
    const list = (await getList()) as { id: unknown }[];
    if (list.length !== count || list.at(-1)?.id !== expected) throw new Error(`${client} got the wrong list`);
  };
  return [call, 1];
}

async function bareList(baseUrl: string, segments: (string | number)[]): Promise<() => Promise<unknown>> {
  const get = await bareDispatch(baseUrl);
  return () => get(`/${segments.join("/")}`);
}

async function restfaceList(baseUrl: string, segments: (string | number)[]): Promise<() => Promise<unknown>> {
  const { RestClient } = await import("restface");
  const { nodeTransport } = await import("restface/node");
  const client = new RestClient({ baseUrl, timeout, transport: nodeTransport() });
  return () =>
    client
      .request(...segments)
      .receive()
      .asJson(200)
      .fetchValue();
}

/** Keeps calls in flight until `goesOn` says no, and returns how many were made. */
export async function repeat(
  call: () => Promise<void>,
  inFlight: number,
  goesOn: (started: number) => boolean,
): Promise<number> {
  let started = 0;
  const lane = async (): Promise<void> => {
    while (goesOn(started)) {
      started++;
      await call();
    }
  };
  await Promise.all(Array.from({ length: inFlight }, lane));
  return started;
}
