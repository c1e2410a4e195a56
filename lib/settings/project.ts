import type { AccessStore } from "../access/access.ts";
import type { OpenDatabase } from "../store/open-database.ts";
import type { ValueStore } from "../store/rows/value-rows.ts";
import type { Writer } from "./write/write.ts";

/** A project's definitions, joined to its stored values. */
export interface Project extends ValueStore, OpenDatabase, AccessStore {
  write: Writer;
  /** The Accept-Language header, while a request is being answered. */
  acceptLanguage?: string | undefined;
  /** Set if the host signs people in. Its users then take the place of Dialboard's accounts. */
  hostUsers?: { search(text: string): unknown; find?(ids: string[]): unknown } | undefined;
}
