import { resolve } from "node:path";
import { currentCatalog } from "./catalog.ts";
import { countChange } from "./table.ts";

/** By the path of each source file: its exports, and the registries and entries that it declares. */
export type ImportedFiles = Record<string, { exports?: unknown; declares?: readonly string[] }>;

/**
 * For the file that `dialboard generate` writes. It says that all definitions and plugins have been
 * imported, so that no registry looks for files, and where each one was declared.
 */
export function registerImports(files: ImportedFiles): void {
  const catalog = currentCatalog();
  // A definition file may import the generated one, but discovery has the real sources.
  if (catalog.loader?.isolated) return;
  catalog.sourceFiles ??= new Map();
  for (const [file, { exports, declares = [] }] of Object.entries(files)) {
    if (exports) catalog.files.set(resolve(catalog.root, file), { file, exports });
    for (const id of declares) catalog.sourceFiles.set(id, file);
  }
  countChange();
  catalog.settle();
}
