import fs from "node:fs";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { requireDependency } from "./node-loader.ts";
import { type CompilerOptions, type ConfigCache, createConfigCache } from "./project-config.ts";

const TYPESCRIPT = [".ts", ".tsx", ".mts", ".cts"];
const JAVASCRIPT = [".js", ".jsx", ".mjs", ".cjs"];
const SOURCES_OF = { ".js": [".ts", ".tsx"], ".jsx": [".tsx"], ".mjs": [".mts"], ".cjs": [".cts"] };

export const isTypeScript = (file: string) => /\.[cm]?tsx?$/.test(file);

/** The paths that `compilerOptions.paths` maps an import to. The longest prefix wins. */
function aliasTargets(specifier: string, options: CompilerOptions): string[] {
  const { paths = {}, baseUrl, pathsFolder = "" } = options;
  const [best] = Object.entries(paths)
    .flatMap(([pattern, targets]) => {
      const [prefix = "", suffix] = pattern.split("*");
      const isMatch =
        suffix === undefined
          ? specifier === prefix
          : specifier.startsWith(prefix) && specifier.endsWith(suffix);
      const star = specifier.slice(prefix.length, specifier.length - (suffix ?? "").length);
      return isMatch ? [{ prefix, targets, star }] : [];
    })
    .sort((a, b) => b.prefix.length - a.prefix.length);
  const mapped = (best?.targets ?? []).map((target) =>
    resolve(baseUrl ?? pathsFolder, target.split("*").join(best?.star)),
  );
  return baseUrl ? [...mapped, join(baseUrl, specifier)] : mapped;
}

/**
 * Finds the file of an import as a bundler would: by Node's rules, and also without an extension,
 * by a `.js` name for a `.ts` file, and by the aliases in tsconfig.json.
 */
export function createResolver(root: string, config: ConfigCache = createConfigCache()) {
  const { create } = requireDependency<typeof import("enhanced-resolve")>("enhanced-resolve", root);
  const resolvers = new Map<string, ReturnType<typeof create.sync>>();

  function resolverFor(condition: string, prefersSource: boolean) {
    const inOrder = (source: string[], compiled: string[]) =>
      prefersSource ? [...source, ...compiled] : [...compiled, ...source];
    const resolver =
      resolvers.get(condition + prefersSource) ??
      create.sync({
        // The default file system caches, and would hide a file that was just added.
        fileSystem: fs,
        conditionNames: ["node", condition],
        extensions: [...inOrder(TYPESCRIPT, JAVASCRIPT), ".json", ".node"],
        extensionAlias: Object.fromEntries(
          Object.entries(SOURCES_OF).map(([name, source]) => [name, inOrder(source, [name])]),
        ),
      });
    resolvers.set(condition + prefersSource, resolver);
    return resolver;
  }

  /** `prefersSource` decides between a.ts and the a.js that was compiled beside it. */
  return (given: string, importer: string, prefersSource = false): string | undefined => {
    const specifier = given.startsWith("file:") ? fileURLToPath(given) : given;
    // An application's aliases also apply to the workspace packages that it compiles.
    const hasAliases = !/^[./]/.test(specifier) && !/[\\/]node_modules[\\/]/.test(importer);
    const aliases = (hasAliases ? [importer, join(root, "package.json")] : []).flatMap((file) =>
      aliasTargets(specifier, config.optionsOf(file)),
    );
    const conditions = config.isEsModule(importer) ? ["import", "require"] : ["require", "import"];
    for (const request of [...aliases, specifier]) {
      for (const condition of conditions) {
        try {
          const isPackage = request === specifier && !specifier.startsWith(".");
          const resolver = resolverFor(condition, prefersSource && !isPackage);
          const file = resolver(dirname(importer), request);
          // The resolver escapes a "#" in a path, and keeps an import's query.
          if (file) return file.replace(/\?[^\\/]*$/, "").replaceAll("\0", "");
        } catch {
          // Not found this way.
        }
      }
    }
    return undefined;
  };
}
