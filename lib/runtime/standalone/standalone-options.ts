import { BlockList, isIP } from "node:net";
import { setupError } from "../../shared/errors/setup-errors.ts";
import type { Variables } from "../project/project-options.ts";
import { splitList } from "../project/project-options.ts";

const REQUEST_LOGS = ["none", "changes", "all"] as const;

/** What only the standalone server needs, because it owns the port. */
export interface StandaloneOptions {
  host: string;
  port: number;
  /** The addresses whose forwarded headers are trusted. */
  trustedProxies: BlockList | undefined;
  requestLog: (typeof REQUEST_LOGS)[number];
}

export function readStandaloneOptions(env: Variables): StandaloneOptions {
  const port = env.PORT || "3000";
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) {
    throw setupError("wrong_number", { name: "PORT", min: 0, max: 65535, given: port });
  }
  const host = env.DIALBOARD_HOST || "127.0.0.1";
  if (!isIP(host) && !/^[\w.-]+$/.test(host)) {
    throw setupError("wrong_host", { given: host });
  }
  const requestLog = REQUEST_LOGS.find((each) => each === (env.DIALBOARD_REQUEST_LOG || "changes"));
  if (!requestLog)
    throw setupError("wrong_choice", { name: "DIALBOARD_REQUEST_LOG", choices: REQUEST_LOGS });
  const trustedProxies = readProxies(splitList(env.DIALBOARD_TRUSTED_PROXIES));
  return { host, port: Number(port), trustedProxies, requestLog };
}

function readProxies(ranges: string[]): BlockList | undefined {
  if (ranges.length === 0) return undefined;
  const proxies = new BlockList();
  for (const range of ranges) {
    const [, address = "", bits] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
    const [family, width] =
      isIP(address) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
    if (!isIP(address) || Number(bits) > width) {
      throw setupError("wrong_proxy", { given: range });
    }
    proxies.addSubnet(address, Number(bits ?? width), family);
  }
  return proxies;
}
