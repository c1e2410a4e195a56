import { once } from "node:events";
import type { Server } from "node:http";
import { isIPv6 } from "node:net";
import type { DialboardError } from "../../shared/errors/dialboard-error.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf, systemCodeOf } from "../../shared/errors/thrown.ts";

/** Starts listening, and returns the port, which the system chooses if `port` is 0. */
export async function listen(server: Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    throw listenError(cause, host, port);
  }
  const address = server.address();
  return typeof address === "object" && address ? address.port : port;
}

function listenError(cause: unknown, host: string, port: number): DialboardError {
  switch (systemCodeOf(cause)) {
    case "EADDRINUSE":
      return setupError("port_in_use", { host, port }, { cause });
    case "EACCES":
      return setupError("port_not_allowed", { port }, { cause });
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return setupError("foreign_host", { host }, { cause });
    default:
      return setupError("listen_failed", { host, port, reason: messageOf(cause) }, { cause });
  }
}

/** An address that a browser on this machine can open. */
export function localUrl(host: string, port: number): string {
  if (host === "0.0.0.0" || host === "::") return `http://localhost:${port}`;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
