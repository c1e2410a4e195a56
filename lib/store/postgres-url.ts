// Reads a connection URL as psql does, where the driver `pg` would read it otherwise.
import { messageOf, systemCodeOf } from "../shared/errors/thrown.ts";

export interface PostgresTarget {
  /** The URLs to try, in order. There are several if TLS is optional. */
  urls: string[];
  /** From `connect_timeout`. 0 is no limit. */
  timeoutMs: number | undefined;
  /** The first schema of a `search_path` in the URL. */
  schema: string | undefined;
}

/** The first name in a `search_path`. */
export function firstSchemaOf(path: string): string {
  const [, quoted, plain = ""] = /^\s*(?:"((?:[^"]|"")*)"|([^,\s]*))/.exec(path) ?? [];
  return quoted?.replaceAll('""', '"') ?? plain.toLowerCase();
}

/** The parameters that make the driver follow an `sslmode`, for each attempt. */
function tlsAttempts(mode: string | undefined, rootCertificate: string | undefined): string[] {
  if (mode === "prefer") return ["sslmode=no-verify", "sslmode=disable"];
  if (mode === "allow") return ["sslmode=disable", "sslmode=no-verify"];
  const usesSystem = rootCertificate === undefined || rootCertificate === "system";
  const root = usesSystem
    ? "sslrootcert="
    : `sslrootcert=${rootCertificate.replace(/[&#+]/g, encodeURIComponent)}`;
  if (mode === "verify-full" || (mode === undefined && rootCertificate === "system"))
    return [`sslmode=verify-full&${root}`];
  if (mode !== "require" && mode !== "verify-ca") return [""];
  // Without a root certificate psql checks nothing for "require". That would be a silent downgrade.
  return [
    usesSystem ? `sslmode=verify-full&${root}` : `sslmode=verify-ca&uselibpqcompat=true&${root}`,
  ];
}

export function readPostgresUrl(url: string, env = process.env): PostgresTarget {
  const [address = "", query = ""] = url.split(/\?(.*)/s);
  const parameters = new URLSearchParams(query);
  const given = (name: string, variable: string) =>
    parameters.getAll(name).at(-1) || env[variable] || undefined;
  if (/\/\/([^/]*@)?[^/@]*,[^/@]*(\/|$)/.test(address) || parameters.get("host")?.includes(","))
    throw new Error("its URL lists several hosts. Give one name that leads to the primary");

  const seconds = given("connect_timeout", "PGCONNECT_TIMEOUT");
  if (seconds !== undefined && !/^-?\d+$/.test(seconds))
    throw new Error("connect_timeout must be a whole number of seconds");
  const path = /search_path=((?:\\.|\S)+)/.exec(given("options", "PGOPTIONS") ?? "")?.[1];
  const attempts = parameters.has("uselibpqcompat")
    ? [""]
    : tlsAttempts(given("sslmode", "PGSSLMODE"), given("sslrootcert", "PGSSLROOTCERT"));
  return {
    // Of two parameters with one name, the driver takes the last.
    urls: attempts.map((more) => (more ? `${address}?${query}&${more}` : url)),
    timeoutMs: seconds === undefined ? undefined : Math.max(0, Number(seconds)) * 1000,
    schema: path && firstSchemaOf(path.replace(/\\(.)/g, "$1")),
  };
}

/** What to add to the URL, if that would fix a failure to connect. */
export function adviceFor(error: unknown): string | undefined {
  const code = systemCodeOf(error);
  if (code === "ERR_TLS_CERT_ALTNAME_INVALID")
    return "To accept any name in the certificate, add sslmode=verify-ca and sslrootcert=FILE to the URL";
  if (/SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/.test(code))
    return "Add sslrootcert=FILE to the URL, with the certificate of the database's CA. To encrypt without a check, use sslmode=no-verify";
  // The driver gives this error no code.
  return /timeout/i.test(messageOf(error))
    ? "If it is only slow, add connect_timeout=30 to the URL"
    : undefined;
}
