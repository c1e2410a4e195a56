// The one file of imports that gives a bundler what discovery has found.
import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { isFile } from "../../catalog/loader/project-config.ts";
import { isTypeScript } from "../../catalog/loader/resolve-import.ts";
import { type Catalog, declarationId } from "../../catalog/registry/catalog.ts";
import { BUILT_IN } from "../../catalog/registry/origin.ts";
import { importStyleFor } from "./import-style.ts";

const HEADER = `// Written by "dialboard generate". Run that again after adding, moving or removing a file.

/* eslint-disable */
// @ts-nocheck`;

const quote = (text: string) => JSON.stringify(text);

/** Relative to the root. */
export function generatedPath({ root, config, files }: Catalog): string {
  if (config.generated) return config.generated;
  const folder = config.patterns?.[0]?.match(/^(\.\/)?src\//) ? "src/lib" : "lib";
  const usesTypeScript =
    importStyleFor(root, folder).hasTsconfig || [...files.keys()].some(isTypeScript);
  return `${folder}/dialboard.generated.${usesTypeScript ? "ts" : "js"}`;
}

/** The ids of the registries and entries, by the file that declares them. */
function declarationsByFile({ registries }: Catalog): Map<string, string[]> {
  const byFile = new Map<string, string[]>();
  for (const registry of registries.rows()) {
    for (const row of [registry, ...registry.rows()]) {
      if (row.origin === BUILT_IN) continue;
      const { file } = row.origin;
      byFile.set(file, [...(byFile.get(file) ?? []), declarationId(registry, row)]);
    }
  }
  return byFile;
}

export function generatedText(catalog: Catalog): string {
  const path = generatedPath(catalog);
  const style = importStyleFor(catalog.root, dirname(path));
  const usesRequire = /\.cjs$/.test(path) || (/\.js$/.test(path) && style.needsRequire);
  const loaded = [...catalog.files.values()].map(({ file }) => file);
  const declared = declarationsByFile(catalog);

  // A bare import would be dropped from a package that says it has no side effects.
  const imports = loaded.map((file, index) => {
    const specifier = quote(catalog.packageImports.get(file) ?? style.specifier(path, file));
    return usesRequire
      ? `const file${index} = require(${specifier});`
      : `import * as file${index} from ${specifier};`;
  });
  const rows = [...new Set([...loaded, ...declared.keys()])].flatMap((file) => [
    `  ${quote(file)}: {`,
    ...(loaded.includes(file) ? [`    exports: file${loaded.indexOf(file)},`] : []),
    "    declares: [",
    ...(declared.get(file) ?? []).map((id) => `      ${quote(id)},`),
    "    ],",
    "  },",
  ]);
  const library = usesRequire
    ? 'const { registerImports } = require("dialboard");'
    : 'import { registerImports } from "dialboard";';
  return [HEADER, library, ...imports, "", "registerImports({", ...rows, "});", ""].join("\n");
}

/**
 * How the generated file differs from what would be written now. A formatter's changes don't count.
 * With only its "names" out of date, everything works, but the inspector can't name each source file.
 */
export function staleParts(catalog: Catalog): "imports" | "names" | undefined {
  const file = join(catalog.root, generatedPath(catalog));
  if (!isFile(file)) return catalog.config.generated ? "imports" : undefined;
  const found = readFileSync(file, "utf8");
  const wanted = generatedText(catalog);
  const textsIn = (code: string, pattern: RegExp) =>
    [...code.matchAll(pattern)]
      .map(([, , text]) => text)
      .sort()
      .join("\n");
  const differsIn = (pattern: RegExp) => textsIn(found, pattern) !== textsIn(wanted, pattern);
  if (differsIn(/(?:from |require\()\s*(["'])(.*?)\1/g)) return "imports";
  return differsIn(/(["'])(.*?)\1/g) ? "names" : undefined;
}
