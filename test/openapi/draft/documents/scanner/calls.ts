import type { ApiRequest } from "restface";
import type { ScannerClient } from "./client.js";

// biome-ignore lint/suspicious/noExplicitAny: each request has declarations of its own
type AnyRequest = ApiRequest<any>;

/**
 * A request for every operation, and a second with its optional inputs. Building them sends nothing. `findDrift` checks
 * them against a document.
 */
export default function calls(client: ScannerClient): AnyRequest[] {
  return [
    client.v1("floors/km/trays/1x").scans().post({ overlay: new File(["sample"], "sample.txt") }),
    client
      .v1("floors/km/trays/1x")
      .scans()
      .post({ overlay: new File(["sample"], "sample.txt"), pages: [1] }, { "X-Copies": 1 }),
    client.v1("floors/km/trays/1x").scans().postBytes({ overlay: new File(["sample"], "sample.txt") }),
  ];
}
