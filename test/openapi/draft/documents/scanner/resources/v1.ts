import { type RestClient, RestInterface, type UrlBuilder } from "restface";
import { V1ScansInterface } from "./v1/scans.js";

/** `/v1/{tray}` */
export class V1ByTrayInterface extends RestInterface {
  readonly #tray: string;

  constructor(parent: RestClient, tray: string) {
    super(parent);
    this.#tray = tray;
  }

  protected override buildUrl(base: UrlBuilder): UrlBuilder {
    return base.path("v1").subpath(this.#tray);
  }

  scans(): V1ScansInterface {
    return new V1ScansInterface(this);
  }
}
