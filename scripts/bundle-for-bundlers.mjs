// The build that a host's bundler takes, through the export condition "module".
//
// Node never loads it. It is ES modules with no `require` left, which no bundler can get wrong, and
// which Vite's development server can run. So the libraries that are written in CommonJS are inside it.
import { isBuiltin } from "node:module";

/** The host's zod should be the same copy, and native code can't be bundled. */
const EXTERNAL = ["zod", "better-sqlite3"];

/**
 * Turns `require("fs")` into an import. In an ES module, esbuild would leave a call that throws.
 * @type {import("esbuild").Plugin}
 */
const importBuiltIns = {
  name: "import-built-ins",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[\w:/]+$/ }, ({ path, kind, namespace }) => {
      if (namespace === "required") return { namespace: "imported", path };
      if (kind !== "require-call" || !isBuiltin(path)) return undefined;
      return { namespace: "required", path: path.replace(/^(node:)?/, "node:") };
    });
    onLoad({ namespace: "required", filter: /./ }, ({ path }) => ({
      contents: `module.exports = require("${path}").default;`,
    }));
    onLoad({ namespace: "imported", filter: /./ }, ({ path }) => ({
      contents: `export { default } from "${path}";`,
    }));
  },
};

/**
 * pg asks for these only if it is told to use libpq, or runs in Cloudflare's runtime.
 * @type {import("esbuild").Plugin}
 */
const omitOptionalDrivers = {
  name: "omit-optional-drivers",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^pg-(native|cloudflare)$/ }, ({ path }) => ({
      namespace: "omitted",
      path,
    }));
    onLoad({ namespace: "omitted", filter: /./ }, ({ path }) => ({
      contents: `throw new Error("A bundled Dialboard can't use ${path}.");`,
    }));
  },
};

export const FOR_BUNDLERS = { external: EXTERNAL, plugins: [importBuiltIns, omitOptionalDrivers] };

/**
 * The files of `dist` to which the condition leads, and which apply it again through `imports`. Nuxt finds a package as a
 * bundler does, but then copies what Node would load from there, and runs the package's own entry.
 * @param {string[]} names
 */
export function entryFiles(names) {
  return Object.fromEntries(names.map((name) => [`${name}.mjs`, `export * from "#${name}";\n`]));
}
