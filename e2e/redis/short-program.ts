// Makes a GET and a POST through a cache on a Redis that is down, closes the Redis client, and must then end by itself.
import KeyvRedis from "@keyv/redis";
import Keyv from "keyv";
import { RestClient } from "restface";
import { cache } from "restface/cache";

const [baseUrl = "", redisUrl] = process.argv.slice(2);
const adapter = new KeyvRedis(redisUrl);
// The store's own limit is far away, so its timers are still running at the end.
const middleware = [cache({ store: new Keyv(adapter), storeTimeout: 3_600_000 })];
const request = new RestClient({ baseUrl, timeout: 20_000, middleware }).request().receiveText(200);
console.log(await request.fetchValue(), await request.post().fetchValue());
await adapter.disconnect(true);
