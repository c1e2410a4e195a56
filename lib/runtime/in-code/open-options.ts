import { z } from "zod";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";

/** Check them strictly, because a misspelt "inMemory" would let a test write to the real database. */
export const openOptions = {
  root: z.string().optional(),
  cache: z
    .union(
      [z.literal(false), z.strictObject({ maxLayers: z.int().min(1).max(1_000_000) })],
      failWith(issueMessage("wrong_cache_option")),
    )
    .optional(),
  inMemory: z.boolean().default(false),
  whenUnreachable: z.enum(["throw", "last-known", "last-known-or-default"]).optional(),
  worker: z.boolean().optional(),
};
