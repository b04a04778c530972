import { parseHttpDate } from "./header-values.js";
import type { HttpResponse } from "./http-response.js";

/** What `Retry-After` asks for in milliseconds, unless it is senseless or has passed (RFC 9110, 10.2.3). */
export function retryAfterOf(response: HttpResponse): number | undefined {
  const value = response.header("retry-after");
  if (!value) return undefined;
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const date = parseHttpDate(value);
  // The date is by the server's clock, which need not agree with ours.
  const now = parseHttpDate(response.header("date")) ?? Date.now();
  return date !== undefined && date >= now ? date - now : undefined;
}
