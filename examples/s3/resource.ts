import { type ApiRequest, type Middleware, RestInterface, remapStatus } from "restface";
import { ProblemXml, s3Xml } from "./codecs.js";
import type { Problem } from "./schemas.js";

/**
 * What any call may end in. 301 means that the bucket is in another region. The value is a string where the body is
 * not S3's XML: a gateway's page, or `""` for HEAD.
 */
export interface Failures {
  301: Problem | string;
  404: Problem | string;
  "4xx": Problem | string;
  "5xx": Problem | string;
}

export function declareFailures(request: ApiRequest): ApiRequest<Failures> {
  return request.receive(ProblemXml).orText().as(s3Xml, 301, 404, "4xx", "5xx");
}

/**
 * S3 sends its 200 before it copies or joins an object, and reports a later failure in the body. This makes that a
 * 500, which is retried and declared like any other. No key can pose as the tag, as XML escapes its `<`.
 */
export const lateFailures: Middleware = remapStatus(async (response) =>
  response.ok && (await response.text()).includes("<Error>") ? 500 : undefined,
);

/** The base of every interface, which declares the failures once. */
export class S3Resource extends RestInterface {
  protected request(): ApiRequest<Failures> {
    return declareFailures(this.buildRequest());
  }
}
