import type { ColumnType, Generated, Kysely } from "kysely";
import type { Action } from "../shared/protocol/changes.ts";
import type { ProposalStatus } from "../shared/protocol/proposal-replies.ts";
import type { Via } from "../shared/protocol/replies.ts";
import type { Role } from "../shared/protocol/roles.ts";

/** Written as ISO text. SQLite hands it back as text, PostgreSQL as a date. */
type Time = ColumnType<string | Date, string, string>;
type OptionalTime = ColumnType<string | Date | null, string | null | undefined, string | null>;

export interface Tables {
  dialboard_state: {
    id: number;
    /** The oldest format whose code can use this database. */
    format: number;
    lastChangeSet: Generated<number>;
    /** The highest version that was erased with its owner. New layers start above it. */
    erasedVersion: Generated<number>;
    /** The newest change set that retention has deleted. */
    prunedChangeSet: Generated<number>;
    prunedAt: OptionalTime;
    /** Goes up whenever a session, a token or a link may have lost a right. */
    accessVersion: Generated<number>;
    /** Goes up whenever a group is added, changed or removed. */
    groupsVersion: Generated<number>;
    /** The renames that have been carried out, as a JSON list of `Rename`. */
    renames: Generated<string>;
    lastProposal: Generated<number>;
    /** The earliest `dueAt` of any proposal, so that one poll tells whether there is work. */
    dueAt: string | null;
  };
  /** One row, with the number of migrations that the database has had. */
  dialboard_format: { id: number; migrations: number };
  dialboard_values: {
    registry: string;
    /** The layer's name: see layer-names.ts. */
    owner: string;
    key: string;
    /**
     * JSON text, or an encrypted secret. Null after a reset: the row stays so that its version is
     * never reused.
     */
    value: string | null;
    version: number;
    /** The reason, which may be empty, while the layer is locked. */
    lock: string | null;
    /**
     * Which of the entry's definitions saved the value: a place in its `fingerprints`, from 1. It is
     * 0 if that is unknown, and `PURGED` if the row is what a purged orphan left.
     */
    generation: number;
  };
  /** Derived from `dialboard_values`, so that owners can be listed and counted quickly. */
  dialboard_owners: {
    registry: string;
    owner: string;
    /** The group's id as JSON text, as the owner's row has it. */
    group: string | null;
    hasValues: number;
  };
  dialboard_schemas: {
    registry: string;
    key: string;
    /** A fingerprint of each definition that the entry has had. Space-separated, oldest first. */
    fingerprints: string;
  };
  /** Every key that has ever had `readable: false`, so that it stays hidden without its definition. */
  dialboard_hidden_keys: { registry: string; key: string };
  dialboard_change_sets: {
    id: number;
    at: Time;
    authorId: string | null;
    authorName: string | null;
    via: Via;
    reason: string | null;
    /** A `ProposalLink` as JSON, if a proposal made the changes. */
    proposal: string | null;
  };
  dialboard_changes: {
    changeSet: number;
    position: number;
    registry: string;
    owner: string;
    key: string;
    action: Action;
    oldValue: string | null;
    newValue: string | null;
    version: number;
    /** 1 for a change to a person's preferences that they or an application made. */
    isPersonal: Generated<number>;
  };
  dialboard_proposals: {
    id: number;
    status: ProposalStatus;
    /** Goes up with every change to the proposal, so that nobody acts on an outdated copy. */
    revision: number;
    /** A `ProposalAuthor` as JSON. */
    author: string;
    authorId: string;
    reason: string | null;
    ignoresLocks: number;
    at: string | null;
    until: string | null;
    /** When the worker must next act on it. */
    dueAt: string | null;
    updatedAt: string;
    /** A JSON list of `ProposalStep`. */
    steps: string;
    /** Why it failed, or can't run yet: a `ProposalProblem` as JSON. */
    problem: string | null;
  };
  /** What a proposal does to one entry in one layer. */
  dialboard_proposed: {
    proposal: number;
    position: number;
    registry: string;
    owner: string;
    key: string;
    /** The versions that it was made on. The second is text, because it may not fit in 32 bits. */
    version: number;
    sharedVersion: string | null;
    /** The version that it made. Null again if somebody's later change was kept at `until`. */
    appliedVersion: number | null;
    changesValue: number;
    /** As in `dialboard_values`. A secret that is no longer needed becomes `SECRET_MARK`. */
    oldValue: string | null;
    newValue: string | null;
    oldLock: string | null;
    newLock: string | null;
  };
  dialboard_webhooks: {
    name: string;
    /** Everything up to this place in the log has been delivered. */
    changeSet: number;
    position: number;
    /** When a process that declares it last said so, to within a day. */
    declaredAt: string;
    deliveredAt: string | null;
    /** How often the next event has failed. */
    attempts: number;
    /** A JSON list of the latest `WebhookFailure`s. */
    failures: string;
    /** The end of the backoff, or of the lease. */
    waitUntil: string;
    /** A random id, while one process is delivering. */
    lease: string | null;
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
    /** Null until a saved value refers to the file. */
    savedAt: OptionalTime;
    data: Uint8Array;
  };
  dialboard_accounts: {
    id: string;
    name: string;
    email: string;
    role: Role;
    /** A JSON list of `Grant`. */
    grantList: Generated<string>;
    disabledAt: OptionalTime;
    /** For single sign-on, the issuer and `sub` as a JSON pair. */
    subject: string | null;
    /** 1 if the email is from a sign-in provider that did not say whether it is verified. */
    emailUnconfirmed: Generated<number>;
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
    /** "secrets", or empty. */
    grants: string;
    /** A JSON list of names, or null for all. */
    registries: string | null;
    role: Role;
    /** A JSON list of `Grant`. */
    grantList: Generated<string>;
    userId: string | null;
    createdAt: Time;
    expiresAt: OptionalTime;
    revokedAt: OptionalTime;
  };
  dialboard_links: {
    hash: string;
    /** A link that is opened becomes a session, with a new hash. */
    stage: "link" | "session";
    owner: string;
    tokenId: string;
    returnTo: string | null;
    expiresAt: Time;
  };
  dialboard_attempts: { key: string; count: number; expiresAt: Time };
}

export type Database = Kysely<Tables>;

/** The name of a SQLite database that has no file. */
export const IN_MEMORY = ":memory:";

/** What differs between the databases, once they are connected. */
export interface Connection {
  db: Database;
  /** For the feed's polls, which must not queue behind other queries or hang. */
  pollDb: Database;
  /** The time between polls while changes must be seen at once. */
  pollMs: number;
  /** The time between polls while nothing else asks for one. */
  idlePollMs: number;
  /** Whether notifications can be expected. Behind a pooler, they can't. */
  isListening(): boolean;
  /**
   * Calls the listener when another process has written. Best effort: notifications may be lost.
   */
  onNotification(listener: () => void): void;
  /** Calls the listener when a query is slow, so that a poll finds out why. */
  onSlowQuery(listener: () => void): void;
  close(): Promise<void>;
}

/** Not `instanceof`, because another bundle's copy of Kysely may have opened the connection. */
export const isPostgres = (db: Database) => "isPostgres" in db.introspection;
