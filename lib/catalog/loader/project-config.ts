// What the nearest package.json and tsconfig.json say about a file.
import { readFileSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { parse } from "jsonc-parser";
import { z } from "zod";
import { requireFrom } from "./node-loader.ts";

/** A field that is missing or wrong is left out. The project's own tools report such mistakes. */
const lenient = <Schema extends z.ZodType>(schema: Schema) => schema.optional().catch(undefined);
const text = lenient(z.string());
const flag = lenient(z.boolean());
const names = lenient(z.record(z.string(), z.unknown()));

const manifestSchema = z.object({
  type: text,
  exports: z.unknown().optional(),
  workspaces: z.unknown().optional(),
  dependencies: names,
  devDependencies: names,
  peerDependencies: names,
});
export type Manifest = z.output<typeof manifestSchema>;

const optionsSchema = z.object({
  baseUrl: text,
  target: text,
  module: text,
  moduleResolution: text,
  jsxImportSource: text,
  experimentalDecorators: flag,
  emitDecoratorMetadata: flag,
  useDefineForClassFields: flag,
  allowImportingTsExtensions: flag,
  rewriteRelativeImportExtensions: flag,
  paths: lenient(z.record(z.string(), z.array(z.string()))),
});
const tsconfigSchema = z.object({
  extends: lenient(z.union([z.string(), z.array(z.string())])),
  references: lenient(z.array(z.object({ path: z.string() }))),
  compilerOptions: lenient(optionsSchema),
});

/** `baseUrl` is absolute. `pathsFolder` is that of the file which set `paths`. */
export type CompilerOptions = z.output<typeof optionsSchema> & { pathsFolder?: string };

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function readJsonFile(file: string): unknown {
  return parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""), [], { allowTrailingComma: true });
}

/** The folder itself, and then each one above it. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

function findUp(folder: string, fileNames: string[]): string | undefined {
  return foldersUpFrom(folder)
    .flatMap((each) => fileNames.map((name) => join(each, name)))
    .find(isFile);
}

/** The package.json that applies to the files in a folder. */
export function manifestFor(folder: string): Manifest {
  const file = findUp(folder, ["package.json"]);
  return (file && manifestSchema.safeParse(readJsonFile(file)).data) || {};
}

function findExtended(name: string, from: string): string | undefined {
  for (const candidate of [name, `${name}.json`, `${name}/tsconfig.json`]) {
    try {
      const file = requireFrom(from).resolve(candidate);
      if (file.endsWith(".json")) return file;
    } catch {
      // It may be a dev dependency, which a production install leaves out.
    }
  }
  return undefined;
}

function readOptions(file: string, seen: string[]): CompilerOptions {
  if (seen.includes(file)) return {};
  const folder = dirname(file);
  const config = tsconfigSchema.safeParse(readJsonFile(file)).data ?? {};
  // Vite's templates keep their options in a tsconfig.app.json that tsconfig.json only refers to.
  const siblings = (config.references ?? [])
    .map(({ path }) => resolve(folder, path))
    .filter((path) => dirname(path) === folder && isFile(path));
  const extended = [config.extends ?? []].flat().flatMap((name) => findExtended(name, file) ?? []);
  const own = config.compilerOptions ?? {};
  return Object.assign(
    {},
    ...[...siblings, ...extended].map((each) => readOptions(each, [...seen, file])),
    own,
    own.baseUrl !== undefined && { baseUrl: resolve(folder, own.baseUrl) },
    own.paths && { pathsFolder: folder },
  );
}

/** The options of the tsconfig.json or jsconfig.json that applies to the files in a folder. */
export function compilerOptionsFor(folder: string): CompilerOptions {
  const file = findUp(folder, ["tsconfig.json", "jsconfig.json"]);
  return file ? readOptions(file, []) : {};
}

/** The same two look-ups by file, each made once for a folder. */
export function createConfigCache() {
  function byFolder<T>(read: (folder: string) => T): (file: string) => T {
    const known = new Map<string, T>();
    return (file) => {
      const found = known.get(dirname(file)) ?? read(dirname(file));
      known.set(dirname(file), found);
      return found;
    };
  }
  const manifestOf = byFolder(manifestFor);
  return {
    manifestOf,
    optionsOf: byFolder(compilerOptionsFor),
    /** Whether Node takes the file for an ES module. */
    isEsModule: (file: string) =>
      /\.m[jt]s$/.test(file) || (/\.[jt]sx?$/.test(file) && manifestOf(file).type === "module"),
  };
}
export type ConfigCache = ReturnType<typeof createConfigCache>;
