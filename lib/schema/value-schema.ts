import { z } from "zod";
import { withinDeadline } from "../shared/async/deadline.ts";
import { andThen, type MaybeAsync, orElse } from "../shared/async/maybe-async.ts";
import { issueMessage } from "../shared/errors/create-message.ts";
import { definitionError } from "../shared/errors/definition-errors.ts";
import type { ValueIssue } from "../shared/errors/issues.ts";
import { isOutage } from "../shared/errors/outage.ts";
import { messageOf } from "../shared/errors/thrown.ts";
import { zodIssues, zodMessage } from "../shared/errors/zod-issues.ts";
import { copyJson, isJsonObject, type Json, type JsonObject } from "../shared/json/json.ts";
import type { Label } from "../shared/messages/label.ts";
import { ajvValidator } from "./ajv-validator.ts";
import { type Checker, createChecker } from "./checker.ts";
import { zodToJsonSchema } from "./from-zod.ts";
import { normalizeSchema } from "./normalize.ts";
import { isPure } from "./purity.ts";
import type { ServerField } from "./server-fields.ts";
import type { LibrarySchema } from "./standard-schema.ts";
import {
  hasZod3,
  isStandardSchema,
  standardIssues,
  standardToJsonSchema,
} from "./standard-schema.ts";
import type { StringFormats } from "./string-formats.ts";

export type ParseResult =
  | { issues?: undefined; decoded: unknown }
  /** `thrown` means that the project's own code threw or timed out, so the value may be valid. */
  | { issues: ValueIssue[]; thrown?: { error: unknown } };

/** An entry's schema, ready for use, whether it was written with a library or as JSON Schema. */
export interface ValueSchema {
  /** The JSON Schema as it was declared, or as its library writes it. */
  declared: JsonObject | boolean;
  checker: Checker;
  /** The lookups and files in it, by their numbers. */
  fields: readonly ServerField[];
  /** Whether the allowed values depend on what other files register. */
  hasLateChoices: boolean;
  /** The labels of its choices. The schema itself has only their first texts. */
  labels?: readonly Label[];
  /** Whether a value always gets the same result. Format checks are assumed to be pure. */
  isPure: boolean;
  /** Validates a stored value, and decodes it to what the application reads. */
  parse(value: Json): MaybeAsync<ParseResult>;
}

/** Throws if the schema can't be used. */
export function compileSchema(schema: unknown, formats?: StringFormats): ValueSchema {
  if (hasZod3(schema)) throw definitionError("zod_3");
  if (schema instanceof z.core.$ZodType) return compileZod(schema);
  return isStandardSchema(schema) ? compileStandard(schema) : compileJsonSchema(schema, formats);
}

function compileZod(schema: z.core.$ZodType): ValueSchema {
  const { declared, ...parts } = zodToJsonSchema(schema);
  return {
    isPure: isPure(schema),
    declared,
    ...parts,
    checker: checkerFor({ ...declared, "x-zod": true }),
    // Parses a copy, because a transform may mutate its input, which must be stored unchanged.
    parse: (value) => orElse(() => parseZod(schema, copyJson(value)), thrownIssue),
  };
}

/**
 * Like `safeParseAsync`, but synchronous unless the schema has async code. zod has no public way
 * to do that: trying `safeParse` first would run an async refinement twice.
 */
function parseZod(schema: z.core.$ZodType, value: Json): MaybeAsync<ParseResult> {
  const context = { async: true, error: zodMessage };
  return andThen(withinDeadline(schema._zod.run({ value, issues: [] }, context)), (result) => {
    if (result.issues.length === 0) return { decoded: result.value };
    const issues = result.issues.map((issue) =>
      z.core.util.finalizeIssue(issue, context, z.config()),
    );
    return { issues: zodIssues(issues) };
  });
}

function compileStandard(schema: LibrarySchema): ValueSchema {
  const declared = standardToJsonSchema(schema);
  return {
    declared,
    checker: checkerFor({ ...declared, "x-zod": true }),
    fields: [],
    hasLateChoices: false,
    isPure: false,
    parse: (value) =>
      orElse(
        () =>
          andThen(
            withinDeadline(schema["~standard"].validate(copyJson(value))),
            (result): ParseResult =>
              result.issues ? { issues: standardIssues(result.issues) } : { decoded: result.value },
          ),
        thrownIssue,
      ),
  };
}

function compileJsonSchema(schema: unknown, formats?: StringFormats): ValueSchema {
  const declared: Json | undefined = JSON.parse(JSON.stringify(schema) ?? "null");
  if (!(isJsonObject(declared) || typeof declared === "boolean")) {
    throw definitionError("unsupported_schema");
  }
  const checker = checkerFor(declared, formats);
  try {
    // The checker compiles `$defs` lazily. Compile them all now, to report schema errors early.
    const { root } = checker;
    for (const part of [root, ...Object.values((typeof root === "object" && root.$defs) || {})])
      checker.matches(part, null);
  } catch (cause) {
    if (cause instanceof RangeError) throw definitionError("schema_too_deep", {}, { cause });
    throw definitionError("malformed_schema", { reason: messageOf(cause) }, { cause });
  }
  return {
    declared,
    checker,
    fields: [],
    hasLateChoices: false,
    isPure: true,
    parse: (value) =>
      orElse((): ParseResult => {
        const issues = checker.issues(value);
        return issues.length ? { issues } : { decoded: value };
      }, thrownIssue),
  };
}

function checkerFor(declared: Json, formats?: StringFormats): Checker {
  return createChecker(normalizeSchema(declared), ajvValidator(formats));
}

/** Turns an exception into an issue. Refinements and formats are project code, and may throw. */
function thrownIssue(error: unknown): ParseResult {
  // An outage's message may name hosts and passwords.
  const message = isOutage(error)
    ? issueMessage("schema_unavailable")
    : issueMessage("custom", { text: messageOf(error) });
  return { issues: [{ path: [], ...message }], thrown: { error } };
}
