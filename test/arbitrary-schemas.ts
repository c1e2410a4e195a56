import fc from "fast-check";

const key = fc.constantFrom("a", "b", "a/b~c", "é %", "");
const scalar = fc.constantFrom(null, true, 0, 1, 2.5, -3, "", "a", "_-", "a@example.com");
const few = (item) => fc.array(item, { minLength: 1, maxLength: 3 });
const small = fc.nat(2);
// Inside `not` or `if`, Ajv overlooks a required key that is empty.
const keys = fc.uniqueArray(key.filter(Boolean), { minLength: 1, maxLength: 2 });

/** Small schemas that use most keywords, and values that often nearly fit them. */
export const { schema: anySchema, value: anyValue } = fc.letrec((tie) => {
  // A reference only ever applies to a child, so that validation ends.
  const child = fc.oneof(tie("inner"), tie("inner"), fc.constant({ $ref: "#" }));
  const leaves = [
    { type: fc.constantFrom("string", "integer", "object", "array", ["number", "null"]) },
    ...[{ const: scalar }, { enum: few(scalar) }, { minimum: small }, { exclusiveMaximum: small }],
    ...[{ minLength: small }, { maxItems: small }, { minProperties: small }, { default: scalar }],
    ...[{ pattern: fc.constantFrom("^a", "\\_\\-") }, { format: fc.constantFrom("email", "url") }],
    ...[{ required: keys }, { uniqueItems: fc.constant(true) }],
    { dependentRequired: fc.dictionary(key, keys, { maxKeys: 1 }) },
  ];
  const branches = [
    ...["anyOf", "oneOf", "allOf"].map((keyword) => ({ [keyword]: few(tie("inner")) })),
    ...[{ not: tie("inner") }, { if: tie("inner"), then: tie("inner"), else: tie("inner") }],
    ...[{ properties: fc.dictionary(key, child, { maxKeys: 2 }) }, { additionalProperties: child }],
    ...[{ patternProperties: fc.record({ "^a": child }) }, { propertyNames: tie("leaf") }],
    ...[{ items: child }, { prefixItems: few(child) }, { contains: tie("inner") }],
  ];
  const merged = (parts) =>
    few(fc.oneof(...parts.map((part) => fc.record(part)))).map((all) => Object.assign({}, ...all));
  return {
    leaf: merged(leaves),
    inner: fc.oneof({ maxDepth: 2 }, tie("leaf"), tie("schema"), fc.boolean()),
    schema: merged([...leaves, ...branches, ...branches]),
    value: fc.oneof(
      { maxDepth: 2 },
      scalar,
      fc.array(tie("value"), { maxLength: 3 }),
      fc.dictionary(key, tie("value"), { maxKeys: 3, noNullPrototype: true }),
    ),
  };
});
