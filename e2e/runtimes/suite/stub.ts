import { RestClient, type RestClientConfig } from "restface";
import type { Command, Reply, SeenRequest } from "./protocol.js";
import { setup } from "./runner.js";

/** A URL on a real server that gives scripted replies in turn. The last one stays. */
export class Stub {
  readonly url: string;

  readonly #origin: string;
  readonly id: string;

  constructor(origin: string, id: string) {
    this.#origin = origin;
    this.id = id;
    this.url = `${origin}/stubs/${id}`;
  }

  request(config?: Partial<RestClientConfig>): ReturnType<RestClient["request"]> {
    return new RestClient({ baseUrl: this.url }, config).request();
  }

  seen(): Promise<SeenRequest[]> {
    return control(this.#origin, { id: this.id });
  }

  async last(): Promise<SeenRequest> {
    const request = (await this.seen()).at(-1);
    if (!request) throw new Error("the server has seen no request");
    return request;
  }

  /** Waits until the server has seen such a request. */
  async until(condition: (request: SeenRequest) => boolean): Promise<void> {
    for (let tries = 0; tries < 250; tries++) {
      if ((await this.seen()).some(condition)) return;
      await new Promise((resolve) => setTimeout(resolve, 20));
    }
    throw new Error(`the server never saw a request for which ${condition}`);
  }

  /** Adds to a response that has stalled. */
  async write(text: string): Promise<void> {
    await control(this.#origin, { id: this.id, write: text });
  }

  async disconnect(): Promise<void> {
    await control(this.#origin, { id: this.id, disconnect: true });
  }
}

/** A stub on the origin of the browser's page. */
export async function stub(...replies: Reply[]): Promise<Stub> {
  return new Stub(setup.home, await control(setup.home, { replies }));
}

/** A stub on another origin. */
export async function stubAway(...replies: Reply[]): Promise<Stub> {
  return new Stub(setup.away, await control(setup.away, { replies }));
}

export function redirectTo(location: string, status = 302): Reply {
  return { status, headers: { location } };
}

async function control<Result>(origin: string, command: Command): Promise<Result> {
  const response = await fetch(`${origin}/control`, { method: "POST", body: JSON.stringify(command) });
  return response.json();
}
