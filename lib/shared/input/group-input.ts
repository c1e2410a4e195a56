import { z } from "zod";
import { groupId, ownerId, storableText } from "./storable-text.ts";

export const groupFields = z.strictObject({
  title: storableText(1, 200).optional(),
  parent: groupId.nullish(),
  from: groupId.nullish(),
});
export const membership = z.strictObject({ group: groupId.nullable() });

export const groupEdit = groupFields.extend({ id: groupId, remove: z.boolean().optional() });
export const ownerMove = membership.extend({ owner: ownerId });

export const groupChanges = z.strictObject({
  groups: z.array(groupEdit).optional(),
  owners: z.array(ownerMove).optional(),
});
