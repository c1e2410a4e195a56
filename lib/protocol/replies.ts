import { z } from "zod";
import { ROLES } from "./roles.ts";

const text = z.string();
const note = text.optional();
const mark = z.literal(true).optional();
const json = z.unknown().optional();
const role = z.enum(ROLES);
const source = z.enum(["default", "shared", "owner"]);
const next = text.nullable().describe("The cursor of the next page");

/** A reply with no body. */
export const NOTHING = [];
export const ok = z.object({ ok: z.literal(true) });

export const problem = z.object({
  ...{ type: text, title: text, status: z.int(), code: text, detail: text },
  issues: z
    .array(
      z.object({
        ...{ key: text, registry: note, owner: note, message: text },
        path: z.array(z.union([text, z.int()])),
      }),
    )
    .optional(),
});

export const caller = z.object({
  ...{ id: text, role, name: text, email: note, secrets: mark, sso: mark },
  registries: z.array(text).optional(),
  link: z.object({ returnTo: note }).optional(),
});

export const registrySummary = z.object({
  ...{ name: text, title: text, description: note, owner: note, entryCount: z.int() },
  kind: z.enum(["settings", "code"]),
});

const place = { file: note, line: z.int().optional() };
const flagOrText = z.union([z.boolean(), text]).optional();

export const registry = registrySummary.extend({
  sections: z.array(z.object({ key: text, title: text, description: note, parent: note })),
  entries: z.array(
    z.object({
      ...{ key: text, title: text, description: note, section: note, ...place },
      ...{ schema: json, default: json, ui: json, editable: z.boolean().optional() },
      ...{ secret: mark, confirm: flagOrText, deprecated: flagOrText, kind: note },
      ...{ tags: z.array(text).optional(), aliases: z.array(text).optional() },
    }),
  ),
  problems: z
    .array(z.object({ kind: text, message: text, registry: note, key: note, ...place }))
    .optional(),
});

export const resolved = z.object({
  value: json.describe("Absent for a secret, unless the token may read secrets"),
  ...{ source, version: z.int(), locked: mark, lockReason: note, secret: mark, problem: note },
  ...{ stored: json, default: json, sharedVersion: z.int().optional() },
  inherited: z.object({ value: json, source }).optional(),
});

export const values = z.object({
  values: z.record(text, resolved),
  renamed: z.record(text, text).optional().describe("Today's keys by earlier ones"),
});

const change = z.object({
  ...{ registry: text, key: text, owner: note, title: note, ownerLabel: note },
  ...{ action: text, before: json, after: json, secret: mark },
});

export const history = z.object({
  changes: z.array(
    change.extend({
      ...{ id: text, changeSet: z.int(), version: z.int(), at: text, reason: text.nullable() },
      author: z.object({ id: text.nullable(), name: text.nullable() }),
      via: z.enum(["ui", "token", "cli", "code", "import"]),
    }),
  ),
  next,
});

export const preview = z.object({
  ...{ applied: z.boolean(), count: z.int(), changes: z.array(change) },
  ...{ skipped: z.array(text), fingerprint: text },
});

export const account = z.object({
  ...{ id: text, name: text, email: text, role, disabled: z.boolean(), sso: mark },
  createdAt: text,
});

export const accounts = z.object({ accounts: z.array(account), next });

export const token = z.object({
  ...{ id: text, name: text, role, user: text.nullable(), readSecrets: z.boolean() },
  ...{ registries: z.array(text).nullable(), createdAt: text, expiresAt: text.nullable() },
  status: z.enum(["active", "expired", "revoked"]),
});

export const file = z.object({ id: text, name: text, type: text, size: z.int() });
