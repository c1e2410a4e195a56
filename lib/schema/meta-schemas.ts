// Imported one by one, so that the build copies them in.

import draft2019Applicator from "ajv/dist/refs/json-schema-2019-09/meta/applicator.json" with {
  type: "json",
};
import draft2019Content from "ajv/dist/refs/json-schema-2019-09/meta/content.json" with {
  type: "json",
};
import draft2019Core from "ajv/dist/refs/json-schema-2019-09/meta/core.json" with { type: "json" };
import draft2019Format from "ajv/dist/refs/json-schema-2019-09/meta/format.json" with {
  type: "json",
};
import draft2019MetaData from "ajv/dist/refs/json-schema-2019-09/meta/meta-data.json" with {
  type: "json",
};
import draft2019Validation from "ajv/dist/refs/json-schema-2019-09/meta/validation.json" with {
  type: "json",
};
import draft2019 from "ajv/dist/refs/json-schema-2019-09/schema.json" with { type: "json" };
import draft2020Applicator from "ajv/dist/refs/json-schema-2020-12/meta/applicator.json" with {
  type: "json",
};
import draft2020Content from "ajv/dist/refs/json-schema-2020-12/meta/content.json" with {
  type: "json",
};
import draft2020Core from "ajv/dist/refs/json-schema-2020-12/meta/core.json" with { type: "json" };
import draft2020FormatAnnotation from "ajv/dist/refs/json-schema-2020-12/meta/format-annotation.json" with {
  type: "json",
};
import draft2020MetaData from "ajv/dist/refs/json-schema-2020-12/meta/meta-data.json" with {
  type: "json",
};
import draft2020Unevaluated from "ajv/dist/refs/json-schema-2020-12/meta/unevaluated.json" with {
  type: "json",
};
import draft2020Validation from "ajv/dist/refs/json-schema-2020-12/meta/validation.json" with {
  type: "json",
};
import draft2020 from "ajv/dist/refs/json-schema-2020-12/schema.json" with { type: "json" };
import draft06 from "ajv/dist/refs/json-schema-draft-06.json" with { type: "json" };
import draft07 from "ajv/dist/refs/json-schema-draft-07.json" with { type: "json" };
import draft04 from "ajv-draft-04/dist/refs/json-schema-draft-04.json" with { type: "json" };
import type { Json } from "../shared/json/json.ts";

const META_SCHEMAS = [
  draft04,
  draft06,
  draft07,
  draft2019,
  draft2019Core,
  draft2019Applicator,
  draft2019Validation,
  draft2019MetaData,
  draft2019Format,
  draft2019Content,
  draft2020,
  draft2020Core,
  draft2020Applicator,
  draft2020Unevaluated,
  draft2020Validation,
  draft2020MetaData,
  draft2020FormatAnnotation,
  draft2020Content,
];

const withoutScheme = (uri: string) => uri.replace(/^https?:|#$/g, "");

/** The drafts' own schemas, which a `$ref` may name. They ship with the validator. */
export function metaSchema(uri: string): Json | undefined {
  const found = META_SCHEMAS.find(
    (schema) => withoutScheme("$id" in schema ? schema.$id : schema.id) === withoutScheme(uri),
  );
  return found && JSON.parse(JSON.stringify(found));
}
