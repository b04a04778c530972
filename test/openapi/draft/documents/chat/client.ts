import { RestClient, type RestClientConfig, retry } from "restface";
import { RepliesInterface } from "./resources/replies.js";

/** Chat */
export class ChatClient extends RestClient {
  constructor(config?: Partial<RestClientConfig>) {
    super({ baseUrl: "https://chat.example.com", onMismatch: "warn", middleware: [retry()] }, config);
  }

  replies(): RepliesInterface {
    return new RepliesInterface(this);
  }
}
