// What the write path hands to the store.
import type { RegistryLayer } from "../shared/protocol/layers.ts";
import type { ProposalLink } from "../shared/protocol/replies.ts";
import type { Ticket } from "./lock-wait.ts";
import type { ReadSet } from "./read-sets.ts";
import type { Author } from "./rows/change-log.ts";
import type { NewFile } from "./rows/file-rows.ts";
import type { StateRow } from "./rows/state-row.ts";
import type { StoredValue } from "./rows/value-rows.ts";
import type { Database } from "./tables.ts";

/** What happens to one entry in one layer. */
export type Write = RegistryLayer & {
  key: string;
  before: StoredValue;
  after: StoredValue;
  valueChanged: boolean;
  secret: boolean;
  generation: number;
  /** The `sharedVersion` that the change depends on, if it does. */
  buildsOn?: number | undefined;
};

export interface Commit {
  author: Author;
  reason: string | undefined;
  /** The database state from before the read set was loaded. */
  readAt: StateRow;
  readSet: readonly ReadSet[];
  writes: readonly Write[];
  /** The ids of the files that the new values refer to. `newFiles` are those not yet stored. */
  files: readonly string[];
  newFiles: readonly NewFile[];
  /** A further check under the lock, for what the read set can't express. */
  stillHolds?: ((trx: Database, state: StateRow) => Promise<boolean>) | undefined;
  proposal?: ProposalLink | undefined;
  /** Runs in the transaction once all other checks have passed. With false, nothing is stored. */
  claim?: ((trx: Database) => Promise<boolean>) | undefined;
  ticket: Ticket;
}
