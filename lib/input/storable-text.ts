import { z } from "zod";

/** Text that every database stores as it is: PostgreSQL can't hold NUL or half a surrogate pair. */
export function storableText(least: number, most: number) {
  return z
    .string()
    .min(least, "Must not be empty")
    .refine((text) => [...text].length <= most, `Must be at most ${most} characters`)
    .refine(
      (text) => !text.includes("\0") && text.isWellFormed(),
      "Must not contain NUL or broken Unicode",
    );
}

export const ownerId = storableText(1, 255);
