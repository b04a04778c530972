import { refuse } from "../../../errors/rest-error.js";
import { hasMethod } from "../../../platform/kinds.js";
import { withinTime } from "../../../platform/timers.js";
import { leaseTime, lockBy } from "./lease.js";
import { parseRecord, recordText, type TokenStore } from "./token-store.js";

/** What is used of a client of node-redis (4 or later) or of ioredis. The two differ in the arguments of `eval`. */
interface RedisClient {
  get(key: string): Promise<unknown>;
  set(key: string, value: string): Promise<unknown>;
  eval(script: string, ...rest: never[]): Promise<unknown>;
}

/** Both clients hold a command back for as long as they are not connected. */
const commandTimeout = 2000;

const acquire = `return redis.call("set", KEYS[1], ARGV[1], "NX", "PX", ${leaseTime}) and 1 or 0`;
const ifOwned = (command: string): string => `return redis.call("get", KEYS[1]) == ARGV[1] and ${command} or 0`;

/**
 * Keeps a login's tokens in Redis, as JSON under `key`, with a lock under `<key>:lock`. It takes a client of node-redis
 * or ioredis, which stays yours to connect and close.
 *
 * @example
 * oauth2({ tokenUrl, clientId, clientSecret, store: redisTokenStore(redis, "tokens:acme"), onError: console.error });
 */
export function redisTokenStore(client: RedisClient, key: string): TokenStore {
  if (!hasMethod(client, "eval")) refuse("redisTokenStore() needs a client of node-redis or ioredis");
  if (typeof key !== "string" || !key) refuse("redisTokenStore() needs a key");
  const inTime = (command: Promise<unknown>): Promise<unknown> => withinTime(command, commandTimeout, "Redis");

  function onLock(script: string, owner: string): Promise<unknown> {
    const lock = `${key}:lock`;
    const isIoredis = hasMethod(client, "defineCommand");
    const rest = isIoredis ? [1, lock, owner] : [{ keys: [lock], arguments: [owner] }];
    return inTime(Reflect.apply(client.eval, client, [script, ...rest]));
  }

  return {
    async get() {
      const text = await inTime(client.get(key));
      return text === null ? undefined : parseRecord(`${text}`, `the Redis key ${key}`);
    },
    set: async (record) => inTime(client.set(key, recordText(record))),
    lock: lockBy({
      acquire: async (owner) => Number(await onLock(acquire, owner)) === 1,
      extend: (owner) => onLock(ifOwned(`redis.call("pexpire", KEYS[1], ${leaseTime})`), owner),
      release: (owner) => onLock(ifOwned('redis.call("del", KEYS[1])'), owner),
    }),
  };
}
