import type { ColumnType, Kysely } from "kysely";
import type { Role } from "../model/roles.ts";

/** Written as ISO text. SQLite hands it back as text, PostgreSQL as a date. */
type Time = ColumnType<string | Date, string, string>;
type OptionalTime = ColumnType<string | Date | null, string | null | undefined, string | null>;

export interface Tables {
  dialboard_state: { id: number; format: number; lastChangeSet: number };
  dialboard_values: {
    registry: string;
    /** Empty for the shared layer. */
    owner: string;
    key: string;
    /** JSON text. Null after a reset: the row stays so that its version is never used again. */
    value: string | null;
    version: number;
  };
  dialboard_change_sets: {
    id: number;
    at: Time;
    authorId: string | null;
    authorName: string | null;
    via: string;
    reason: string | null;
  };
  dialboard_changes: {
    changeSet: number;
    position: number;
    registry: string;
    owner: string;
    key: string;
    action: "set" | "reset";
    oldValue: string | null;
    newValue: string | null;
    version: number;
  };
  dialboard_files: {
    id: string;
    registry: string;
    owner: string;
    key: string;
    name: string;
    type: string;
    size: number;
    uploadedBy: string;
    uploadedAt: Time;
    /** Null until a saved value has named it. */
    savedAt: OptionalTime;
    data: Uint8Array;
  };
  dialboard_accounts: {
    id: string;
    name: string;
    email: string;
    role: Role;
    disabledAt: OptionalTime;
    createdAt: Time;
    updatedAt: Time;
  };
  dialboard_credentials: {
    id: string;
    accountId: string;
    providerId: string;
    userId: string;
    password: string | null;
    createdAt: Time;
    updatedAt: Time;
  };
  dialboard_sessions: { id: string; userId: string; expiresAt: Time };
  dialboard_verifications: {
    id: string;
    identifier: string;
    value: string;
    expiresAt: Time;
    createdAt: Time;
    updatedAt: Time;
  };
  dialboard_tokens: {
    id: string;
    name: string;
    hash: string;
    role: Role;
    userId: string | null;
    createdAt: Time;
    expiresAt: OptionalTime;
    revokedAt: OptionalTime;
  };
  dialboard_attempts: { key: string; count: number; expiresAt: Time };
}

export type Database = Kysely<Tables>;

export function isoTime(time: string | Date = new Date()): string {
  return new Date(time).toISOString();
}

export function secondsFromNow(seconds: number): string {
  return isoTime(new Date(Date.now() + seconds * 1000));
}
