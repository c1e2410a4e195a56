import { once } from "node:events";
import type { Server } from "node:http";
import { isIPv6 } from "node:net";
import { DialboardError } from "../errors/dialboard-error.ts";
import { messageOf, systemCodeOf } from "../errors/thrown.ts";

/** Starts listening, and returns the port, which the system chooses if `port` is 0. */
export async function listen(server: Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    throw new DialboardError("bad_configuration", explain(cause, host, port), { cause });
  }
  const address = server.address();
  return typeof address === "object" && address ? address.port : port;
}

function explain(error: unknown, host: string, port: number): string {
  switch (systemCodeOf(error)) {
    case "EADDRINUSE":
      return `Port ${port} is already in use on ${host}. Stop what is using it, or set PORT.`;
    case "EACCES":
      return `This user may not listen on port ${port}. Set PORT to 1024 or more.`;
    case "EADDRNOTAVAIL":
    case "ENOTFOUND":
    case "EAI_AGAIN":
      return `DIALBOARD_HOST is "${host}", which is not an address of this machine.`;
    default:
      return `Can't listen on ${host}, port ${port}: ${messageOf(error)}`;
  }
}

/** An address that a browser on this machine can open. */
export function localUrl(host: string, port: number): string {
  if (host === "0.0.0.0" || host === "::") return `http://localhost:${port}`;
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`;
}
