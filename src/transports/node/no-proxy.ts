import { BlockList, isIP, isIPv6 } from "node:net";
import { type Address, withoutBrackets } from "./address.js";

/** Whether a `NO_PROXY` list names the target. */
export function isExempt(target: Address, list: string): boolean {
  const entries = list.toLowerCase().split(/[\s,]+/);
  return entries.some((entry) => entry === "*" || (entry !== "" && names(entry, target)));
}

function names(entry: string, { host, port }: Address): boolean {
  const [, name = entry, entryPort] = (isIPv6(entry) ? undefined : /^(.+):(\d+)$/.exec(entry)) ?? [];
  if (entryPort && Number(entryPort) !== port) return false;
  return isIP(host) ? isInRange(host, name) : isInDomain(host, name);
}

/** `example.com`, `.example.com` and `*.example.com` each name the domain and all below it. */
function isInDomain(host: string, name: string): boolean {
  const domain = name.replace(/^\*?\./, "").replace(/\.$/, "");
  return `.${host.replace(/\.$/, "")}`.endsWith(`.${domain}`);
}

/** `range` is one address, or a network such as `10.0.0.0/8`. */
function isInRange(address: string, range: string): boolean {
  const [family, allBits] = isIPv6(address) ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
  const [written = "", bits = `${allBits}`] = range.split("/");
  const network = withoutBrackets(written);
  if (isIP(network) !== isIP(address) || !/^\d+$/.test(bits) || Number(bits) > allBits) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), family);
  return list.check(address, family);
}
