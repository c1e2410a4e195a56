import type { Label } from "../shared/messages/label.ts";

/** One record that a lookup offers. `value` is what is stored. */
export interface LookupOption {
  value: string;
  label: string;
  description?: string | undefined;
}

interface LookupContext {
  /** Undefined for the shared layer. */
  owner: string | undefined;
  /** Set if a group's layer is being edited. */
  group?: string;
}

type LabelledOption = { value: string; label: Label; description?: Label | undefined };
type LookupResult = readonly LabelledOption[] | Promise<readonly LabelledOption[]>;

export interface LookupSource {
  /** The records that match what was typed, which is empty at first. */
  search(query: string, context: LookupContext): LookupResult;
  /**
   * Returns the records that exist among `values`. If given, saved values show their labels, and a
   * value that matches no record is rejected.
   */
  find?(values: readonly string[], context: LookupContext): LookupResult;
}

export interface FileLimits {
  maxBytes: number;
  /** Media types, such as "application/pdf" or "image/*". Empty allows any. */
  types: readonly string[];
}

/**
 * The part of a field that stays on the server. It is stored in the zod schema's metadata, under
 * "x-field". In the JSON Schema, its index replaces it.
 */
export class ServerField {
  readonly #detail: { lookup?: LookupSource; file?: FileLimits };

  constructor(detail: { lookup: LookupSource } | { file: FileLimits }) {
    this.#detail = detail;
  }

  get lookup(): LookupSource | undefined {
    return this.#detail.lookup;
  }

  get file(): FileLimits | undefined {
    return this.#detail.file;
  }
}

/** Choices that are only known once every file has loaded. Stored under "x-choices". */
export class LateChoices {
  readonly list: () => { const: string; title: Label; description?: Label | undefined }[];

  constructor(list: LateChoices["list"]) {
    this.list = list;
  }
}
