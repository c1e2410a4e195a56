import { isJsonObject, type Json, type Path } from "../shared/json/json.ts";
import type { Checker } from "./checker.ts";
import type { Schema } from "./json-schema.ts";
import { itemSchema, propertySchema, shapeOf } from "./shape.ts";
import { bestVariant, variantsOf } from "./variants.ts";

/** A value inside an entry that refers to a record or a file on the server. */
interface FieldUse {
  /** The number of its `ServerField` in the entry's schema. */
  field: number;
  path: Path;
  value: Json;
}

export function findFieldUses(checker: Checker, root: Json): FieldUse[] {
  function walk(schema: Schema, value: Json, path: Path): FieldUse[] {
    if (value === null || typeof schema === "boolean") return [];
    const variants = variantsOf(shapeOf(schema, value, checker), value, checker);
    const shape = bestVariant(variants, value, checker)?.shape;
    if (!shape) return [];
    if (shape["x-field"] !== undefined) return [{ field: shape["x-field"], path, value }];
    if (Array.isArray(value)) {
      return value.flatMap((item, index) => walk(itemSchema(shape, index), item, [...path, index]));
    }
    return Object.entries(isJsonObject(value) ? value : {}).flatMap(([key, child]) =>
      walk(propertySchema(shape, key), child, [...path, key]),
    );
  }
  return walk(checker.root, root, []);
}
