import { after, describe } from "node:test";
import { fetchTransport, RestClient } from "restface";
import { nodeTransport } from "restface/node";
import { testCaching } from "./caching.js";
import { testCredentials } from "./credentials.js";
import { testRedirects } from "./redirects.js";
import { testRequests } from "./requests.js";
import { testResponses } from "./responses.js";
import { startHttpbin } from "./start-httpbin.js";
import { testStreams } from "./streams.js";
import type { Target } from "./target.js";

const [home, away] = await Promise.all([startHttpbin(), startHttpbin()]);
const transports = {
  "the default transport": undefined,
  fetchTransport: fetchTransport(),
  nodeTransport: nodeTransport(),
};

describe("httpbin", { timeout: 120_000 }, () => {
  after(async () => {
    home.stop();
    away.stop();
    await transports.nodeTransport.close();
  });

  for (const [name, transport] of Object.entries(transports)) {
    const target: Target = {
      home: home.url,
      away: away.url,
      client: (config) => new RestClient({ baseUrl: home.url, transport }, config),
    };
    describe(name, () => {
      testRequests(target);
      testResponses(target);
      testRedirects(target);
      testCredentials(target);
      testStreams(target);
      testCaching(target);
    });
  }
});
