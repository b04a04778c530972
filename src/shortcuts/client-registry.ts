import { checkSettings, mergeSettings, type Overrides } from "../core/client-config.js";
import type { AnyClient, RestClient } from "../core/rest-client.js";
import { refuse } from "../errors/rest-error.js";

/** Makes a client from the registry's defaults and its own settings, merged as a client merges them. */
type Factory<Client, Settings> = (config: Overrides & Settings) => Client;

/** Clients by name. `Clients` maps each name to its class. */
export interface ClientRegistry<Clients> {
  /** Makes a client and keeps it. A name that is taken throws. */
  add<Name extends keyof Clients & string, Settings extends Overrides = Overrides>(
    name: Name,
    create: Factory<Clients[Name], Settings>,
    settings?: Settings,
  ): Clients[Name];
  /** Throws if there is no such client. */
  get<Name extends keyof Clients & string>(name: Name): Clients[Name];
  /** The client of this name, made now if there is none. */
  getOrAdd<Name extends keyof Clients & string, Settings extends Overrides = Overrides>(
    name: Name,
    create: Factory<Clients[Name], Settings>,
    settings?: Settings,
  ): Clients[Name];
  /** Returns whether there was such a client. Its transport stays open. */
  remove(name: keyof Clients & string): boolean;
  clear(): void;
}

/**
 * Named clients that share defaults, for programs with many APIs or tenants.
 *
 * @example
 * const clients = clientRegistry<{ shop: ShopClient }>({ timeout: 5000 });
 * clients.add("shop", (config) => new ShopClient(config), { baseUrl });
 */
export function clientRegistry<Clients extends { [Name in keyof Clients]: AnyClient } = Record<string, RestClient>>(
  defaults: Overrides = {},
): ClientRegistry<Clients> {
  checkSettings(defaults);
  const clients = new Map<keyof Clients, Clients[keyof Clients]>();
  const registry: ClientRegistry<Clients> = {
    add(name, create, settings) {
      if (clients.has(name)) refuse(`the registry already has a client named ${name}`);
      // Merging keeps each setting that was given, which the compiler cannot see.
      const client = create(mergeSettings(defaults, settings ?? {}) as Parameters<typeof create>[0]);
      clients.set(name, client);
      return client;
    },
    get(name) {
      // `add` has stored this name's own class.
      const client = clients.get(name) as Clients[typeof name] | undefined;
      return client ?? refuse(`the registry has no client named ${name}`);
    },
    getOrAdd: (name, create, settings) =>
      clients.has(name) ? registry.get(name) : registry.add(name, create, settings),
    remove: (name) => clients.delete(name),
    clear: () => clients.clear(),
  };
  return registry;
}
