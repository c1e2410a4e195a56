import { z } from "zod";
import { withDeadline } from "../../shared/async/deadline.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { hostUser } from "../../shared/input/host-user.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import type { OwnerInfo } from "../../shared/protocol/page-replies.ts";
import { findAccounts } from "../../store/rows/account-rows.ts";
import type { Project } from "../project.ts";

async function askHost(ask: () => unknown): Promise<OwnerInfo[]> {
  try {
    const users = parseInput(z.array(hostUser), await withDeadline(ask), { name: "result" });
    return users.map(({ id, name, email }) => ({
      id,
      label: name || id,
      email: email ?? undefined,
    }));
  } catch (cause) {
    throw settingsError("lookup_failed", { key: "users" }, { cause });
  }
}

export function searchHostUsers({ hostUsers }: Project, text: string): Promise<OwnerInfo[]> {
  return askHost(() => hostUsers?.search(text) ?? []);
}

/** The users that have these ids: the host's if it signs people in, and otherwise the accounts. */
export async function findUsers(
  { db, hostUsers }: Project,
  ids: string[],
): Promise<Map<string, OwnerInfo>> {
  if (ids.length === 0) return new Map();
  const users = hostUsers
    ? await askHost(() => hostUsers.find?.([...new Set(ids)]) ?? []).catch((error: unknown) => {
        // An id can stand in for a name, so the history need not fail too.
        console.error("Dialboard could not look up the names of users:", error);
        return [];
      })
    : [...(await findAccounts(db, ids)).values()].map(({ id, name, email }) => ({
        id,
        label: name,
        email,
      }));
  return new Map(users.map((user) => [user.id, user]));
}
