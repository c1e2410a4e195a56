import { z } from "zod";
import { issueMessage } from "../errors/create-message.ts";
import { failWith } from "../errors/zod-issues.ts";
import { groupId, ownerId, storableText } from "./storable-text.ts";

const MAX_GRANTS = 100;

export const registryName = z
  .string()
  .regex(/^[\w-]{1,100}$/, failWith(issueMessage("not_registry_name")));

/**
 * Strict, and without "nothing" for a limit, because a misspelt or missing `group` must not turn
 * into a right to every layer.
 */
const grant = z
  .strictObject({
    registry: registryName,
    section: storableText(1, 1000).exactOptional(),
    owner: ownerId.exactOptional(),
    group: groupId.exactOptional(),
    may: z.enum(["read", "change", "approve"]),
  })
  .refine(
    ({ owner, group }) => owner === undefined || group === undefined,
    failWith(issueMessage("owner_and_group")),
  );

export const grantsInput = z.array(grant).max(MAX_GRANTS);

/** A caller's or an account's `grants` are absent if there are none. */
export const unlessEmpty = <Item>(list: readonly Item[] | undefined) =>
  list?.length ? list : undefined;

/** A stored list that can't be read grants nothing. */
export function readGrants(text: string) {
  try {
    return text === "[]" ? undefined : unlessEmpty(grantsInput.parse(JSON.parse(text)));
  } catch {
    return undefined;
  }
}
