import { z } from "zod";
import { ownerId } from "./storable-text.ts";

const MAX_NAME_LENGTH = 200;

/** A person's name must not keep them out, so it is made storable and not refused. */
const storableName = (name: string) =>
  name.replaceAll("\0", "").slice(0, MAX_NAME_LENGTH).toWellFormed();

/** One of the host's users. A numeric id becomes text, as every owner's id is. */
export const hostUser = z.object({
  id: z.preprocess(
    (id) => (Number.isSafeInteger(id) || typeof id === "bigint" ? String(id) : id),
    ownerId,
  ),
  name: z.string().transform(storableName).nullish(),
  email: z.string().nullish(),
});
