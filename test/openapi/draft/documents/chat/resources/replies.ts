import { type ApiRequest, anyBody, events, RestInterface, type ServerEvent, type UrlBuilder } from "restface";
import { trusted } from "../encoding.js";
import type { CreateReplyBody, CreateReplyEvent, CreateReplyResponse } from "../schemas.js";

/** `/replies` */
export class RepliesInterface extends RestInterface {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("replies");
  }

  post(body: CreateReplyBody): ApiRequest<{ 200: CreateReplyResponse; "2xx": CreateReplyResponse; default: unknown }> {
    return this.buildRequest()
      .postJson(body)
      .receive<CreateReplyResponse>()
      .asJson(200, "2xx")
      .receiveWith(anyBody(), "default");
  }

  /** As `post`, with the response as server-sent events. */
  postEvents(body: CreateReplyBody): ApiRequest<{
    200: AsyncIterable<ServerEvent<CreateReplyEvent>>;
    "2xx": AsyncIterable<ServerEvent<CreateReplyEvent>>;
    default: unknown;
  }> {
    return this.buildRequest()
      .postJson(body)
      .header("accept", "text/event-stream")
      .receiveWith(events(trusted<CreateReplyEvent>(), { until: "[DONE]" }), 200, "2xx")
      .receiveWith(anyBody(), "default");
  }
}
