// Browser code must import only the type, to leave zod out.
import { z } from "zod";
import { type Grant, RIGHTS, ROLES } from "./roles.ts";

/** Absent if there are none. */
export const grantsReply: z.ZodOptional<z.ZodType<readonly Grant[]>> = z
  .array(
    z.object({
      registry: z.string(),
      section: z.string().optional(),
      owner: z.string().optional(),
      group: z.string().optional(),
      may: z.enum(RIGHTS),
    }),
  )
  .optional();

const optionalTrue = z.literal(true).optional();
const registries: z.ZodType<readonly string[]> = z.array(z.string());

export const callerReply = z.object({
  /** The account's id, or a link's owner, or the id of a token that has no account. */
  id: z.string(),
  role: z.enum(ROLES),
  name: z.string(),
  /** Present if the caller is an account, or acts as one. */
  email: z.string().optional(),
  /** The caller may read secrets. Only a token can have this right. */
  secrets: optionalTrue,
  /** The account signs in through the OpenID Connect provider, and has no password. */
  sso: optionalTrue,
  /** The only registries that a limited token, or a link, may reach. */
  registries: registries.optional(),
  grants: grantsReply,
  /** The host has signed this person in. The id is the host's. */
  host: optionalTrue,
  link: z.object({ returnTo: z.string().optional() }).optional(),
  /** The optional pages that there is a use for. Only `/me` has this. */
  uses: z.object({ proposals: optionalTrue, webhooks: optionalTrue }).optional(),
});
/** Whoever is making a request: an account, a token, or the visitor of a preference link. */
export type Caller = z.output<typeof callerReply>;
