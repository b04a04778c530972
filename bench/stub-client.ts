import { HttpResponse, RestClient, type RestClientConfig } from "restface";

type Reply = Omit<ConstructorParameters<typeof HttpResponse>[1], "status">;

/** A client whose responses come from memory, so that no socket hides what is measured. */
export function stubClient(reply: (url: string) => Reply, config?: Partial<RestClientConfig>): RestClient {
  return new RestClient(
    {
      baseUrl: "http://api.test",
      transport: { send: async (request) => new HttpResponse(request, { status: 200, ...reply(request.url) }) },
    },
    config,
  );
}

export function chunksOf(text: string, size = 65_536): Uint8Array[] {
  const bytes = Buffer.from(text);
  const length = Math.ceil(bytes.length / size);
  return Array.from({ length }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}

export function streamOf(chunks: readonly Uint8Array[]): ReadableStream<Uint8Array> {
  const rest = chunks.values();
  return new ReadableStream({
    pull(controller) {
      const { done, value } = rest.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
}

/** Reads every item, and fails unless there are this many. */
export async function drain(items: AsyncIterable<unknown>, count: number): Promise<void> {
  let seen = 0;
  for await (const item of items) if (item !== undefined) seen++;
  if (seen !== count) throw new Error(`${seen} items came where ${count} were sent`);
}
