import { connect as connectTcp, isIP, type Socket } from "node:net";
import { type ConnectionOptions, connect as connectTls, type TLSSocket } from "node:tls";
import { type Address, addressOf } from "./address.js";
import type { Connecting } from "./connecting.js";
import type { ConnectionSettings } from "./connection-settings.js";
import { type ProxyServer, proxyFor } from "./proxy.js";
import { openHttpTunnel, openSocksTunnel } from "./tunnel.js";

/** A socket on which requests to an origin can be written. */
export interface OpenSocket {
  readonly origin: string;
  readonly socket: Socket;
  readonly isHttp2: boolean;
  /** The proxy that reads the requests itself. A tunnel has none. */
  readonly forwarder: ProxyServer | undefined;
}

const maxTlsSessions = 100;
const tcpKeepAliveMilliseconds = 60_000;

/** Makes sockets: direct or through a proxy, plain or with TLS. It sets no time limit, as each call has its own. */
export class Connector {
  readonly #settings: ConnectionSettings;
  /** By origin, oldest first. Resuming one saves most of a handshake. */
  readonly #tlsSessions = new Map<string, Buffer>();

  constructor(settings: ConnectionSettings) {
    this.#settings = settings;
  }

  async connect(origin: string, connecting: Connecting): Promise<OpenSocket> {
    const session = this.#tlsSessions.get(origin);
    try {
      return await this.#connect(origin, connecting, session);
    } catch (error) {
      if (!session || connecting.isStopped) throw error;
      // Some servers fail the handshake over a session that they cannot resume.
      return await this.#connect(origin, connecting, undefined);
    }
  }

  async #connect(origin: string, connecting: Connecting, session: Buffer | undefined): Promise<OpenSocket> {
    const target = addressOf(new URL(origin));
    const proxy = proxyFor(target, this.#settings.proxy);
    const proxied = proxy && (await this.#reach(proxy, connecting));
    if (proxied) {
      if (proxy.isSocks) await openSocksTunnel(proxied, proxy, target);
      else if (target.isSecure) await openHttpTunnel(proxied, proxy, target);
      // Proxies allow CONNECT only to the ports of TLS.
      else return { origin, socket: proxied, isHttp2: false, forwarder: proxy };
    }
    if (!target.isSecure) {
      const socket = proxied ?? (await connecting.add(tuned(connectTcp(this.#optionsFor(target))), "connect"));
      return { origin, socket, isHttp2: false, forwarder: undefined };
    }
    const socket = await connecting.add(this.#startTls(origin, target, proxied, session), "secureConnect");
    return { origin, socket, isHttp2: socket.alpnProtocol === "h2", forwarder: undefined };
  }

  #optionsFor({ host, port }: Address): ConnectionOptions & { port: number } {
    const { tls, socketPath } = this.#settings;
    return { ...tls, host, port, ...(socketPath && { path: socketPath }) };
  }

  #reach({ host, port, isSecure }: ProxyServer, connecting: Connecting): Promise<Socket> {
    if (!isSecure) return connecting.add(tuned(connectTcp({ host, port })), "connect");
    // The client certificate is for the origin alone.
    const ca = this.#settings.tls?.ca;
    const socket = connectTls({ host, port, ...serverNameOf(host), ...(ca && { ca }), ALPNProtocols: ["http/1.1"] });
    return connecting.add(tuned(socket), "secureConnect");
  }

  #startTls(origin: string, target: Address, tunnel: Socket | undefined, session: Buffer | undefined): TLSSocket {
    const options = this.#optionsFor(target);
    const socket = connectTls({
      ...options,
      ...(!options.servername && serverNameOf(target.host)),
      session: options.session ?? session,
      socket: tunnel,
      ALPNProtocols: this.#settings.http2 ? ["h2", "http/1.1"] : ["http/1.1"],
    });
    socket.on("session", (next) => this.#keepTlsSession(origin, next));
    socket.on("close", () => {
      if (session && !socket.bytesRead) this.#tlsSessions.delete(origin);
    });
    return tunnel ? socket : tuned(socket);
  }

  #keepTlsSession(origin: string, session: Buffer): void {
    this.#tlsSessions.delete(origin);
    this.#tlsSessions.set(origin, session);
    const [oldest = origin] = this.#tlsSessions.keys();
    if (this.#tlsSessions.size > maxTlsSessions) this.#tlsSessions.delete(oldest);
  }
}

function tuned<Tuned extends Socket>(socket: Tuned): Tuned {
  return socket.setNoDelay(true).setKeepAlive(true, tcpKeepAliveMilliseconds);
}

/** An IP address is no server name (RFC 6066, 3). */
function serverNameOf(host: string): { servername?: string } {
  return isIP(host) ? {} : { servername: host };
}
