import { createHash } from "node:crypto";
import { createServer } from "node:http";
import { listen } from "./server.js";

/**
 * Answers `/items/<id>` with `{ id }`, and fails on a script. The fault depends on the seed, the id and the number of
 * the attempt alone, so a run repeats whatever the order of calls. Each token expires after `tokenUses` requests.
 */
export async function serveFaults({ seed, tokenUses }) {
  const faults = { reset: 0, cut: 0, stall: 0, busy: 0, expired: 0, wrongCookie: 0 };
  const attempts = new Map();
  let [token, usesLeft] = [0, 0];

  function faultFor(id) {
    attempts.set(id, (attempts.get(id) ?? 0) + 1);
    const roll =
      createHash("sha256")
        .update(`${seed} ${id} ${attempts.get(id)}`)
        .digest()
        .readUInt16BE() / 65_536;
    return [
      [0.05, "reset"],
      [0.1, "cut"],
      [0.103, "stall"],
      [0.2, "busy"],
    ].find(([below]) => roll < below)?.[1];
  }

  const server = createServer(({ url, headers }, res) => {
    if (url === "/token") {
      usesLeft = tokenUses;
      return res.writeHead(200, { "set-cookie": "session=1" }).end(`token-${++token}`);
    }
    if (headers.cookie !== "session=1") faults.wrongCookie++;
    const id = Number(url.split("/")[2]);
    const fault = headers.authorization === `Bearer token-${token}` && usesLeft-- > 0 ? faultFor(id) : "expired";
    if (fault) faults[fault]++;
    if (fault === "expired") res.writeHead(401).end();
    else if (fault === "busy") res.writeHead(429, { "retry-after": "0" }).end();
    else if (fault === "reset") res.socket.resetAndDestroy();
    else if (fault === "cut") res.write('{"id":1', () => res.destroy());
    else if (fault === "stall") res.write('{"id":');
    else res.end(JSON.stringify({ id }));
  });
  return { ...(await listen(server)), faults };
}
