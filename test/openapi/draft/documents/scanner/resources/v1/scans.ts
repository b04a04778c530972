import { type ApiRequest, anyBody, RestInterface, type UrlBuilder } from "restface";
import { formFields, formParts } from "../../encoding.js";
import { Scan, type ScanBody } from "../../schemas.js";

export interface ScanQuery {
  "X-Copies"?: number | undefined;
}

/** `/v1/{tray}/scans` */
export class V1ScansInterface extends RestInterface {
  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("scans");
  }

  post(
    body?: ScanBody,
    { "X-Copies": xCopies }: ScanQuery = {},
  ): ApiRequest<{ 201: Scan; "2xx": Scan; 409: unknown; default: unknown }> {
    const request = this.buildRequest()
      .post()
      .headers({ "X-Copies": xCopies })
      .receive(Scan)
      .asJson(201, "2xx")
      .receiveWith(anyBody(), 409, "default");
    if (body === undefined) return request;
    return request.multipart(formParts(formFields(body, { pages: "," })));
  }

  /** As `post`, with the response as bytes. */
  postBytes(
    body?: ScanBody,
    { "X-Copies": xCopies }: ScanQuery = {},
  ): ApiRequest<{ 201: Uint8Array; "2xx": Uint8Array; 409: unknown; default: unknown }> {
    const request = this.buildRequest()
      .post()
      .headers({ "X-Copies": xCopies })
      .header("accept", "image/png")
      .receiveBytes(201, "2xx")
      .receiveWith(anyBody(), 409, "default");
    if (body === undefined) return request;
    return request.multipart(formParts(formFields(body, { pages: "," })));
  }
}
