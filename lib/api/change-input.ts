import { z } from "zod";
import { issueMessage } from "../shared/errors/create-message.ts";
import { addZodIssue } from "../shared/errors/zod-issues.ts";
import { MAX_DEPTH } from "../shared/input/storable-json.ts";
import type { Change } from "../shared/protocol/values.ts";
import { anyJson, MAX_CHANGES, pathStep, reason } from "./read-request.ts";

const change = z
  .strictObject({
    key: z.string(),
    version: z.int().min(0).optional(),
    sharedVersion: z.int().min(0).optional(),
    value: anyJson.optional(),
    path: z.array(pathStep).max(MAX_DEPTH).optional(),
    reset: z.literal(true).optional(),
    locked: z.boolean().optional(),
  })
  .transform(({ value, path, reset, locked, ...target }, context): Change => {
    if ([value, reset, locked].filter((each) => each !== undefined).length === 1) {
      if (value !== undefined) return { ...target, value, path };
      if (!path) return locked === undefined ? { ...target, reset: true } : { ...target, locked };
    }
    addZodIssue(context, issueMessage("wrong_change"));
    return z.NEVER;
  });

/** The body that changes one layer. */
export const changeSetBody = z.strictObject({ changes: z.array(change).max(MAX_CHANGES), reason });
