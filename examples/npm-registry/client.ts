import { bearer, RestClient, type RestClientConfig, retry } from "restface";
import { AccountInterface } from "./account.js";
import { PackageInterface } from "./package.js";
import type { Dist } from "./schemas.js";
import { SearchInterface } from "./search.js";
import { TarballInterface } from "./tarball.js";

/** restface's settings, and a token. `baseUrl` has no default, so a token goes only where the caller says. */
export interface RegistryConfig extends RestClientConfig {
  /** From `account().logIn()`. Without one, calls are anonymous. */
  token?: string | undefined;
}

/**
 * A client for an npm registry, on Node.
 *
 * @example
 * const registry = new RegistryClient({ baseUrl: "https://registry.example.com", token });
 * const { dist } = await registry.package("@acme/widget").version("latest").fetchValue();
 * await registry.tarball(dist).save("widget.tgz").fetchValue({ onDownloadProgress: progressBar(process.stderr) });
 */
export class RegistryClient extends RestClient {
  constructor({ token, ...config }: RegistryConfig) {
    super({ middleware: token === undefined ? [retry()] : [retry(), bearer(token)], idleTimeout: 30_000 }, config);
  }

  /** Logging in, and who is logged in. */
  account(): AccountInterface {
    return new AccountInterface(this);
  }

  /** One package, such as `widget` or `@acme/widget`. */
  package(name: string): PackageInterface {
    return new PackageInterface(this, name);
  }

  /** The tarball that a version's `dist` points to. */
  tarball(dist: Dist): TarballInterface {
    return new TarballInterface(this, dist);
  }

  /** The packages that match a text. */
  search(text: string): SearchInterface {
    return new SearchInterface(this, text);
  }
}
