import type { OpenDatabase } from "../store/open.ts";
import type { Storage } from "../store/values.ts";
import type { Definitions } from "./definitions.ts";
import type { Writer } from "./write.ts";

/** A project's definitions, joined to its stored values. */
export interface Project extends Storage, OpenDatabase {
  /** Called for each request, because `--dev` reloads them. */
  definitions(): Definitions;
  write: Writer;
}
