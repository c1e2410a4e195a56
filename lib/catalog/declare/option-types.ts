import type { FromSchema, JSONSchema } from "json-schema-to-ts";
import type { Json, JsonObject, Path } from "../../shared/json/json.ts";
import type { Label } from "../../shared/messages/label.ts";

/** The part of a Standard Schema that holds its types. Every library and version has it alike. */
interface TypedSchema {
  readonly "~standard": {
    readonly types?: { readonly input: unknown; readonly output: unknown } | undefined;
  };
}

/** A schema from zod 4, Valibot or ArkType, or a JSON Schema of draft 04 to 2020-12. */
export type EntrySchema = TypedSchema | { readonly [keyword: string]: unknown } | boolean;

type FromJsonSchema<Schema> = JSONSchema extends Schema
  ? Json
  : Schema extends JSONSchema
    ? unknown extends FromSchema<Schema>
      ? Json
      : FromSchema<Schema, { keepDefaultedPropertiesOptional: true }>
    : Json;

/** The type that is stored, and that defaults are written in. */
export type StoredOf<Schema> = Schema extends TypedSchema
  ? NonNullable<Schema["~standard"]["types"]>["input"]
  : FromJsonSchema<Schema>;

/** The type that the application reads. */
export type ValueOf<Schema> = Schema extends TypedSchema
  ? NonNullable<Schema["~standard"]["types"]>["output"]
  : FromJsonSchema<Schema>;

/**
 * Keeps the compiler from inferring the schema from a value, which without `strict` never ends.
 * `NoInfer` would do that too, but it refuses valid defaults for a union of objects.
 */
type Evaluated<T> = T extends infer Same ? Same : never;

type Awaitable<T> = T | Promise<T>;

/** Return nothing or `true` to accept. Return a message or `false`, or throw, to reject. */
// biome-ignore lint/suspicious/noConfusingVoidType: a hook that only throws returns void.
export type ValidateResult<Detail> = void | null | boolean | Label | Detail | readonly Detail[];

export interface ValidationContext {
  /** Undefined if the shared layer or a group's is being changed. */
  owner: string | undefined;
  /** Set if a group's layer is being changed. */
  group?: string;
}

export interface EntryOptions<Schema> {
  schema: Schema;
  /** In the stored JSON form. A function gets the owner, or undefined for the shared layer. */
  default:
    | Evaluated<StoredOf<Schema>>
    | ((owner: string | undefined) => Awaitable<Evaluated<StoredOf<Schema>>>);
  title?: Label;
  description?: Label;
  /** False refuses changes over HTTP and in the UI. Code can still make them. */
  editable?: boolean;
  /** False hides the entry from HTTP and the UI. Code can still read it. */
  readable?: boolean;
  /** Runs on the server before a value is stored, after schema validation has passed. */
  validate?: (
    value: Evaluated<ValueOf<Schema>>,
    context: ValidationContext,
  ) => Awaitable<ValidateResult<{ path?: Path; message: Label }>>;
  /** An rjsf uiSchema. */
  ui?: JsonObject;
  /** Asks before saving in the UI. A string is the warning to show. */
  confirm?: boolean | Label;
  /** Over HTTP and in the UI, a change must be proposed, and approved by a second person. */
  approval?: boolean;
  /** More words to find the entry by. */
  tags?: readonly Label[];
  /** Encrypts the value, and hides it from the UI, the history and exports. */
  secret?: boolean;
  /** Marks the entry in the UI. A string says what to use instead. */
  deprecated?: boolean | Label;
  /** The entry's former full keys in this registry. Their values and history move to this entry. */
  renamedFrom?: string | readonly string[];
  /** Upgrades a stored value that no longer matches the schema. Runs when the project is opened. */
  migrate?: (old: Json, context: ValidationContext) => Awaitable<Evaluated<StoredOf<Schema>>>;
}

export interface SectionOptions<Values = Record<string, unknown>> {
  title?: Label;
  description?: Label;
  /** Gives every entry in the section, at any depth, `approval: true`. */
  approval?: boolean;
  /**
   * Runs on the server when any entry in the section changes. It receives all of the section's
   * values with the change applied, keyed relative to the section.
   */
  validate?: (
    values: Values,
    context: ValidationContext,
  ) => Awaitable<ValidateResult<{ key?: string; path?: Path; message: Label }>>;
}

export interface SettingsOptions {
  title?: Label;
  description?: Label;
  /** The kind of owner, such as "team". Without it there is one value for everybody. */
  owner?: string;
  /** Names for the owner picker, by owner id. Any other id works too. */
  owners?: Readonly<Record<string, string>>;
}
