import { z } from "zod";
import { storableText } from "../input/storable-text.ts";
import { ROLES } from "../protocol/roles.ts";

export const PASSWORD_LENGTH = { least: 8, most: 128 };

export const email = z.string().trim().toLowerCase().max(254).pipe(z.email());
export const password = z.string().min(PASSWORD_LENGTH.least).max(PASSWORD_LENGTH.most);
export const role = z.enum(ROLES);
export const displayName = storableText(1, 100);

export const nameFromEmail = (address: string) => address.replace(/@.*/, "");
