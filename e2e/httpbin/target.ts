import type { RestClient, RestClientConfig } from "restface";
import * as z from "zod";

/** Two httpbin servers, and a client for the first on the transport under test. */
export interface Target {
  readonly home: string;
  readonly away: string;
  client(config?: Partial<RestClientConfig>): RestClient;
}

const Fields = z.record(z.string(), z.union([z.string(), z.array(z.string())]));

/** A request as httpbin has understood it: the response of `/anything`. */
export const Echo = z.object({
  method: z.string(),
  url: z.string(),
  headers: z.record(z.string(), z.string()),
  args: Fields,
  form: Fields,
  files: Fields,
  data: z.string(),
  json: z.unknown(),
});

export function echoOf(request: ReturnType<RestClient["request"]>): Promise<z.infer<typeof Echo>> {
  return request.receive(Echo).asJson(200).fetchValue();
}
