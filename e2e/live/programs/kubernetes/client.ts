import { setting } from "../calls.js";
import { ApiClient as AppsClient } from "../drafts/apps/index.js";
import { ApiClient as CoreClient } from "../drafts/core/index.js";

export const config = { baseUrl: setting("KUBERNETES_URL") };
const credentials = { bearerToken: `Bearer ${setting("KUBERNETES_TOKEN")}` };

export const core = new CoreClient(config, credentials).api().v1();
export const apps = new AppsClient(config, credentials).apis().apps().v1();
export const shop = core.namespaces("shop");

export const namesOf = (items: readonly { metadata?: { name?: string | null } | null }[]) =>
  items.map(({ metadata }) => metadata?.name);
