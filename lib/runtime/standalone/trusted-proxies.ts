import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import { type BlockList, isIP } from "node:net";
import type { ClientInfo } from "../../api/context.ts";

/**
 * Each proxy appends its peer's address to X-Forwarded-For. Addresses left of the last untrusted
 * address can be forged.
 */
export function clientInfoOf(
  { socket, headers }: IncomingMessage,
  proxies: BlockList | undefined,
): ClientInfo {
  const peer = socket.remoteAddress ?? "";
  const isTrusted = (address: string) =>
    proxies?.check(address, isIP(address) === 6 ? "ipv6" : "ipv4");
  if (!isTrusted(peer))
    return { address: peer, origin: `http://${headers.host}`, requestId: randomUUID() };

  const list = (name: string) => String(headers[name] ?? "").match(/[^\s,]+/g) ?? [];
  // Some proxies add the port.
  const hops = list("x-forwarded-for").map((hop) =>
    hop.replace(/^\[(.*)\].*|^([\d.]+):\d+$/, "$1$2"),
  );
  const visitor = hops.findLast((hop) => !isTrusted(hop)) ?? hops[0] ?? "";
  const scheme = list("x-forwarded-proto")[0] === "https" ? "https" : "http";
  const requestId = String(headers["x-request-id"] ?? "");
  return {
    address: isIP(visitor) ? visitor : peer,
    origin: `${scheme}://${list("x-forwarded-host")[0] ?? headers.host}`,
    requestId: /^[\w.=-]{1,100}$/.test(requestId) ? requestId : randomUUID(),
  };
}
