import type { AccessStore } from "../access/access.ts";
import type { OpenDatabase } from "../store/open-database.ts";
import type { ValueStore } from "../store/rows/value-rows.ts";
import type { Writer } from "./write/write.ts";

/** Each does its work once for each set of definitions. After a failure, the next call tries again. */
export interface Upgrader {
  /** Stores what must come before any write: the definitions' numbers, renames and new secrets. */
  prepareWrites(): Promise<void>;
  /** The same, and then stores the migrated values. In the background, a process may exit between two batches. */
  upgrade(options?: { isInBackground: boolean }): Promise<void>;
}

/** A project's definitions, joined to its stored values. */
export interface Project extends ValueStore, OpenDatabase, AccessStore, Upgrader {
  write: Writer;
  /** The Accept-Language header, while a request is being answered. */
  acceptLanguage?: string | undefined;
  /** Set if the host signs people in. Its users then take the place of Dialboard's accounts. */
  hostUsers?: { search(text: string): unknown; find?(ids: string[]): unknown } | undefined;
}
