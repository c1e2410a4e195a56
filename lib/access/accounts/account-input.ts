import { z } from "zod";
import { emailAddress } from "../../shared/input/email.ts";
import { storableText } from "../../shared/input/storable-text.ts";
import { ROLES } from "../../shared/protocol/roles.ts";

export const PASSWORD_LENGTH = { min: 8, max: 128 };

export const email = z.string().trim().toLowerCase().normalize().max(254).pipe(emailAddress());
export const password = z.string().min(PASSWORD_LENGTH.min).max(PASSWORD_LENGTH.max);
export const role = z.enum(ROLES);
export const displayName = storableText(1, 100);

export const nameFromEmail = (address: string) => address.replace(/@.*/, "");
