import type { Label } from "../../shared/messages/label.ts";
import type { Problem } from "../../shared/protocol/replies.ts";

type ArgumentsOf<T> = T extends (...args: infer Arguments) => unknown ? Arguments : never;
type ResultOf<T> = T extends (...args: never) => infer Result ? Result : never;

/** Where to look for files. Paths are relative to the project's root. */
export interface Sources {
  /** Glob patterns. */
  patterns?: readonly string[] | undefined;
  /** The name of a module, such as "exporters", to load from each app that has one. */
  module?: string | undefined;
  /** Folders or packages. By default, the catalog's. */
  apps?: readonly string[] | undefined;
}

/** A key, or a key followed by its aliases. */
export type Keys = string | readonly string[];

export interface RegisterOptions {
  title?: Label;
  description?: Label;
  tags?: readonly string[];
  /** Takes the place of the entry that has this key, under all of its keys. */
  replace?: boolean;
}

export interface RegistryOptions<T> {
  title?: Label;
  description?: Label;
  /** The key of a value that is registered without one. By default, its `name`. */
  key?(value: T): Keys;
  /** Refuses a value by throwing, or by returning `false` or a message. */
  // biome-ignore lint/suspicious/noConfusingVoidType: a hook that only throws returns void.
  validate?(value: T, key: string): void | boolean | string;
  /** What to store in place of a valid value. */
  prepare?(value: T, key: string): T;
  /** Normalizes a key before it is stored. A lookup that finds nothing retries with the result. */
  prepareKey?(key: string): string;
  /** Wraps every `run`. `next` makes the call. */
  around?(call: { key: string; args: ArgumentsOf<T> }, next: () => ResultOf<T>): ResultOf<T>;
  /** Files that register entries. They load on first use, or with `eager` straight away. */
  load?: Sources & { eager?: boolean };
}

/** Functions, classes, objects or constants by key, in the order of their registration. */
export interface CodeRegistry<T> extends Iterable<[key: string, value: T]> {
  readonly kind: "code";
  readonly name: string;
  /** The number of entries. Aliases don't count, here or in `keys`, `values` and `entries`. */
  readonly size: number;

  /** Registers a value, and returns it. */
  register<Value extends T>(keys: Keys, value: Value, options?: RegisterOptions): Value;
  /** Registers a value under its name, or the registry's `key` for it. Also a class decorator. */
  register<Value extends T>(value: Value, options?: RegisterOptions | ClassDecoratorContext): Value;
  /** A class decorator that takes keys or options: `@exporters.as("csv", { title: "CSV" })`. */
  as(keys?: Keys, options?: RegisterOptions): (value: T, context?: ClassDecoratorContext) => void;
  /** Removes an entry with all its keys, and says whether there was one. */
  unregister(key: string): boolean;
  clear(): void;

  /**
   * Throws a `DialboardError` with the code `not_found` and `suggestions` if there is no such key.
   */
  get(key: string): T;
  find(key: string): T | undefined;
  has(key: string): boolean;
  /** What an entry was registered with. It throws as `get` does. */
  describe(key: string): {
    key: string;
    aliases: string[];
    title: string | undefined;
    description: string | undefined;
    tags: string[];
  };
  keys(): string[];
  values(): T[];
  entries(): [key: string, value: T][];
  /** Calls the function with this key, through the registry's `around`. */
  run(key: string, ...args: ArgumentsOf<T>): ResultOf<T>;

  /** `get`, after loading the registry's files if this is its first use. */
  resolve(key: string): Promise<T>;
  /** Loads the registry's files, once, and returns the failures. `force` looks for new files. */
  load(options?: { force?: boolean }): Promise<Problem[]>;

  /** Overrides an entry for a test, until `during` returns or its promise settles. */
  override<Result>(key: string, value: T, during: () => Result): Result;
  /**
   * Overrides an entry for a test, until the returned function is called or disposed by `using`.
   */
  override(key: string, value: T): (() => void) & Disposable;
}
