import { DialboardError } from "./dialboard-error.ts";
import { isError, systemCodeOf } from "./thrown.ts";

/** The codes of the network, the file system and the common database drivers. */
const OUTAGE_CODES = [
  /^E(CONN\w+|(NET|HOST)(DOWN|UNREACH|RESET)|TIME(D?OUT)|NOTFOUND|AI_\w+|SERVFAIL|PIPE|PROTO)$/,
  /^E(ADDR\w+|SOCKET\w*|ACCES|PERM|NOENT|NOSPC|NOMEM|[MN]FILE|IO|BUSY|AGAIN|ROFS)$/,
  /^(UND_ERR|SQLITE|ER|PROTOCOL|CONNECTION|ERR_SSL|ERR_TLS|ERR_SOCKET)_|^CONNECT_TIMEOUT$/,
  /^(CERT_(HAS_EXPIRED|NOT_YET_VALID)|(DEPTH_ZERO_)?SELF_SIGNED_CERT\w*|UNABLE_TO_(GET|VERIFY)_\w+)$/,
  // PostgreSQL's and Prisma's.
  /^(08|25|28|3D|40|42|53|55|57|58|XX)[\dA-Z]{3}$|^P[12]\d{3}$/,
];

/** For libraries whose errors have no such code. */
const OUTAGE_NAMES =
  /^(Abort|Timeout|Axios|Fetch|KnexTimeout|MaxRetriesPerRequest|Mongo\w*|PrismaClient\w+|Sequelize(Connection|Host|Database|Timeout)\w*)Error$/;

/**
 * Whether a project's own code failed for an outside reason, such as an unreachable database. An
 * error with a code of the project's own, such as INVALID_IBAN, is a verdict on the value instead.
 */
export function isOutage(error: unknown): boolean {
  if (error instanceof DialboardError) return error.code === "unavailable";
  if (!isError(error)) return false;
  const code = systemCodeOf(error);
  return (
    OUTAGE_CODES.some((pattern) => pattern.test(code)) ||
    OUTAGE_NAMES.test(error.name) ||
    ["syscall", "sqlState", "routine"].some((field) => field in error) ||
    isOutage(error.cause)
  );
}
