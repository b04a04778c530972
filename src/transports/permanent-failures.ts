import type { RestError } from "../errors/rest-error.js";
import { isObject } from "../platform/kinds.js";

const permanentCodes = [
  // OpenSSL's verdicts on a certificate, as Node and Bun name them.
  /CERT|CRL|^UNABLE_TO_VERIFY_LEAF_SIGNATURE$|^INVALID_(CA|PURPOSE)$|^PATH_LENGTH_EXCEEDED$|^HOSTNAME_MISMATCH$/,
  // The two sides share no protocol or cipher, the port does not speak TLS, or a key cannot be read.
  /^ERR_SSL_.*(VERSION|PROTOCOL|HANDSHAKE_FAILURE|UNKNOWN_CA|TOO_SMALL|PACKET_LENGTH|RENEGOTIATION)|^ERR_OSSL_|^EPROTO$/,
  // A head is over a fixed limit, or a proxy will not take the credentials or the destination.
  /^(UND_ERR_HEADERS_OVERFLOW|HPE_HEADER_OVERFLOW|PROXY_DENIED)$/,
];

/** Where there is no code: a port that Node's `fetch` blocks, a proxy's denial in undici, and a certificate on Deno. */
const permanentMessage = /^bad port$|^Proxy response \(40[37]\)|invalid peer certificate/;

const maxCauses = 5;

/** Whether a `network` error will come back until somebody changes a setting. A browser does not say, so there none is. */
export function isPermanentFailure(error: RestError): boolean {
  let cause = error.code === "network" ? error.cause : undefined;
  for (let depth = 0; isObject(cause) && depth < maxCauses; depth++) {
    const { code, message } = cause;
    if (permanentCodes.some((pattern) => pattern.test(`${code}`)) || permanentMessage.test(`${message}`)) return true;
    cause = cause.cause;
  }
  return false;
}
