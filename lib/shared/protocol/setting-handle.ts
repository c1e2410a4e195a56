declare const types: unique symbol;

/** A handle on one entry, for reading and writing it with its types. */
export interface Setting<Value = unknown, Stored = Value> {
  readonly registry: string;
  readonly key: string;
  readonly [types]?: { value: Value; stored: Stored };
}
