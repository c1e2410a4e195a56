import { z } from "zod";
import { issueMessage } from "../errors/create-message.ts";
import { failWith } from "../errors/zod-issues.ts";

/** Text that every database stores as it is: PostgreSQL can't hold NUL or half a surrogate pair. */
export function storableText(min: number, max: number) {
  return z
    .string()
    .min(min, failWith(issueMessage("too_short", { limit: 1 })))
    .refine((text) => [...text].length <= max, failWith(issueMessage("too_long", { limit: max })))
    .refine(
      (text) => !text.includes("\0") && text.isWellFormed(),
      failWith(issueMessage("broken_text")),
    );
}

/** A group's layer is stored as an owner's is, under its id with this before it. */
export const GROUP_PREFIX = "\u0001group\u0001";

export const ownerId = storableText(1, 255).refine(
  (id) => !id.startsWith(GROUP_PREFIX),
  failWith(issueMessage("reserved_text")),
);
/** A URL's path can't hold "." or "..". */
export const groupId = storableText(1, 255).refine(
  (id) => id !== "." && id !== "..",
  failWith(issueMessage("not_allowed")),
);
