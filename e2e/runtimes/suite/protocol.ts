// What passes between the suite, which runs inside a runtime, and the process that starts it.

export type Runtime = "chromium" | "firefox" | "bun" | "deno" | "workerd" | "node";

export interface Setup {
  readonly runtime: Runtime;
  /** The origin of a stub server. The browser's page comes from it. */
  readonly home: string;
  /** The origin of a second one. */
  readonly away: string;
}

export interface Result {
  readonly name: string;
  readonly failure?: string;
}

export interface Reply {
  readonly status?: number;
  readonly headers?: Record<string, string | string[]>;
  /** Text, or bytes. */
  readonly body?: string | number[];
  /** How many times a text is repeated. */
  readonly repeat?: number;
  readonly encoding?: "gzip" | "deflate" | "br";
  /** How many bytes are left off the compressed body. The response itself is complete. */
  readonly dropLast?: number;
  /** Leaves the response unfinished, with its connection held open or closed. */
  readonly ending?: "stall" | "truncated";
  /** False leaves out the headers that let another origin's page read it. */
  readonly cors?: false;
}

export interface SeenRequest {
  readonly method: string;
  /** What follows the stub's own URL, as it came over the wire. */
  readonly path: string;
  readonly headers: Record<string, string | undefined>;
  /** As much as has arrived. */
  readonly body: string;
  /** Whether the response has ended, or its connection has closed. */
  readonly closed: boolean;
}

/** Makes a stub, or asks what one has seen, after adding to its latest response or cutting it. */
export type Command = { replies: Reply[] } | { id: string; write?: string; disconnect?: true };
