import { RestClient, type RestClientConfig, retry } from "restface";
import { V1ByTrayInterface } from "./resources/v1.js";

/** Scanner */
export class ScannerClient extends RestClient {
  constructor(config?: Partial<RestClientConfig>) {
    const baseUrl = config?.baseUrl ?? "/api";
    super({ baseUrl, onMismatch: "warn", middleware: [retry()] }, config);
  }

  v1(tray: string): V1ByTrayInterface {
    return new V1ByTrayInterface(this, tray);
  }
}
