import { z } from "zod";
import { groupEdit, ownerMove } from "../shared/input/group-input.ts";
import { parseInput } from "../shared/input/parse-input.ts";
import { parseItems } from "../shared/input/parse-items.ts";
import type { GroupChanges } from "../shared/protocol/groups.ts";

const list = z.array(z.unknown()).default([]);
const outline = z.strictObject({ groups: list, owners: list });

/** Parses untrusted changes to groups, however many they are. */
export async function parseGroupChanges(input: unknown, name: string): Promise<GroupChanges> {
  const { groups, owners } = parseInput(outline, input, { name });
  return {
    groups: await parseItems(groupEdit, groups, "groups"),
    owners: await parseItems(ownerMove, owners, "owners"),
  };
}
