/** Where a socket goes. */
export interface Address {
  /** A name or an IP address, without the brackets of IPv6. */
  readonly host: string;
  readonly port: number;
  readonly isSecure: boolean;
}

const defaultPorts: Readonly<Record<string, number>> = { "http:": 80, "https:": 443 };
const socksPort = 1080;

export function addressOf({ protocol, hostname, port }: URL): Address {
  return {
    host: withoutBrackets(hostname),
    port: Number(port || (defaultPorts[protocol] ?? socksPort)),
    isSecure: protocol === "https:",
  };
}

export function withoutBrackets(host: string): string {
  return host.startsWith("[") && host.endsWith("]") ? host.slice(1, -1) : host;
}
