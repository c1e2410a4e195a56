import { z } from "zod";

export const fileValue = z.object({
  id: z.string(),
  name: z.string(),
  type: z.string(),
  size: z.int(),
});

/** A stored file, as a value holds it. Its bytes are read with `settings.readFile`. */
export type FileValue = z.output<typeof fileValue>;
