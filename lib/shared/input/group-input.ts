import { z } from "zod";
import { groupId, ownerId, storableText } from "./storable-text.ts";

export const groupFields = z.strictObject({
  title: storableText(1, 200).optional(),
  parent: groupId.nullish(),
  from: groupId.nullish(),
});
export const membership = z.strictObject({ group: groupId.nullable() });

export const groupChanges = z.strictObject({
  groups: z.array(groupFields.extend({ id: groupId, remove: z.boolean().optional() })).optional(),
  owners: z.array(membership.extend({ owner: ownerId })).optional(),
});
