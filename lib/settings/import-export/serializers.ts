import { Document, Scalar, visit } from "yaml";
import type { Json } from "../../shared/json/json.ts";
import type { ExportFormat } from "../../shared/protocol/export-formats.ts";

/** Writes nested objects one leaf at a time. `previous` is the path of the leaf before. */
interface Serializer {
  start: string;
  line(previous: string[] | undefined, path: string[], value: Json): string;
  end(last: string[]): string;
}

const pad = (depth: number) => "  ".repeat(depth);

function sharedDepth(previous: string[] | undefined, path: string[]): number {
  return previous?.findIndex((step, depth) => step !== path[depth]) ?? 0;
}

function closeObjects(path: string[], depth: number): string {
  return path
    .slice(depth, -1)
    .map((_, n) => `\n${pad(path.length - 1 - n)}}`)
    .join("");
}

/** Text that YAML would fold, or that an editor might trim, is written with escapes. */
const NEEDS_QUOTES = /[^\x20-\x7e\p{L}\p{N}]|^<<$|^(---|\.\.\.|%)/u;

function toYaml(value: Json): string {
  // Also quote for YAML 1.1, whose parsers read `no` as false.
  const document = new Document(value, { compat: "yaml-1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === "string" && NEEDS_QUOTES.test(node.value))
        node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true }).trimEnd();
}

export const SERIALIZERS: Record<ExportFormat, Serializer> = {
  json: {
    start: "{",
    end: (last) => `${closeObjects(last, 0)}\n}\n`,
    line(previous, path, value) {
      const from = sharedDepth(previous, path);
      const keys = path
        .slice(from)
        .map((key, n) => `\n${pad(from + n + 1)}${JSON.stringify(key)}: `);
      const text = JSON.stringify(value, null, 2).replaceAll("\n", `\n${pad(path.length)}`);
      return `${previous ? `${closeObjects(previous, from)},` : ""}${keys.join("{")}${text}`;
    },
  },
  yaml: {
    start: "",
    end: () => "",
    line(previous, path, value) {
      const from = sharedDepth(previous, path);
      const nested = path.slice(from).reduceRight<Json>((inner, key) => ({ [key]: inner }), value);
      return `${pad(from)}${toYaml(nested).replaceAll("\n", `\n${pad(from)}`)}\n`;
    },
  },
};
