import assert from "node:assert/strict";
import { test } from "node:test";
import { clientOf } from "./clients.js";
import { startNginx, startTinyproxy } from "./programs.js";

const nginx = await startNginx(`return 200 "$request_method $request_uri $server_protocol$http_proxy_authorization";`);
const open = await startTinyproxy(nginx.securePort);
const guarded = await startTinyproxy(nginx.securePort, "BasicAuth user secret");

for (const [name, url, http2, protocol] of [
  ["a plain URL", nginx.plain, false, "HTTP/1.1"],
  ["TLS", nginx.secure, false, "HTTP/1.1"],
  ["HTTP/2", nginx.secure, true, "HTTP/2.0"],
] as const) {
  test(`${name} goes through, call after call, and the credentials stay with the proxy`, async (context) => {
    const client = clientOf(context, url, { http2, proxy: `http://user:secret@${guarded}`, connections: 4 });
    const post = async (index: number) => {
      const echo = await client.request().query({ index }).postJson(1).receiveText(200).fetchValue();
      assert.equal(echo, `POST /?index=${index} ${protocol}`);
    };
    for (let index = 0; index < 50; index++) await post(index);
    await Promise.all(Array.from({ length: 200 }, (_, index) => post(index)));
  });
}

test("without credentials, a plain call gets a 407, and a tunnel fails with that status", async (context) => {
  const options = { proxy: `http://${guarded}` };
  assert.equal((await clientOf(context, nginx.plain, options).request().fetchResponse()).status, 407);
  await assert.rejects(clientOf(context, nginx.secure, options).request().fetch(), { code: "network", message: /407/ });
});

test("HTTP_PROXY may lack its scheme", async (context) => {
  const { env } = process;
  context.after(() => Object.assign(process, { env }));
  process.env = { HTTP_PROXY: open };
  const response = await clientOf(context, nginx.plain, { proxy: "env" }).request().fetchResponse();
  assert.match(`${response.status} ${response.header("via")}`, /^200 .*tinyproxy/);
});
