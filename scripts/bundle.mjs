// Builds `dist` from `lib`.
//
// For Node, the server code is CommonJS alone, which `import`, `require` and Jest all load as one copy
// with one catalog. Bundlers get it as ES modules, and browsers get the client so. A library that is only a dev
// dependency is copied in: some come only as ES modules, which Node 20.9 can't require, and the others
// would be most of the time that opening takes. Kysely also loses a migrator that webpack warns about.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, transformSync } from "esbuild";
import { bundleBrowserFiles, bundleForm } from "./bundle-browser.mjs";
import { entryFiles, FOR_BUNDLERS } from "./bundle-for-bundlers.mjs";
import { ROOT } from "./checkout.mjs";
import { buildFormStyles } from "./scope-styles.mjs";

const CLIENT = { client: "lib/browser/client/index.ts", react: "lib/browser/client/react.ts" };
const SERVER = { index: "lib/index.ts", server: "lib/runtime/host/index.ts" };
const COMMAND = { cli: "lib/cli/main.ts", "start-in-next": "lib/cli/start-in-next.ts" };

/** A backslash that is not itself escaped, before a line break. */
const LINE_CONTINUATION = /(?<!\\)((?:\\\\)*)\\\n/g;

const { dependencies, peerDependencies } = JSON.parse(
  readFileSync(join(ROOT, "package.json"), "utf8"),
);

/**
 * @param {string} path
 * @param {string} text
 */
function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

const formStyles = await buildFormStyles();
const browserFiles = await bundleBrowserFiles(formStyles);

/** @type {import("esbuild").Plugin} */
const provideBrowserBuild = {
  name: "browser-build",
  setup({ onResolve, onLoad }) {
    const namespace = "dialboard";
    onResolve({ filter: /^dialboard:browser-build$/ }, () => ({
      namespace,
      path: "browser-build",
    }));
    onLoad({ namespace, filter: /./ }, () => ({ contents: browserFiles.module }));
  },
};

/**
 * @param {Record<string, string>} entryPoints
 * @param {"node" | "browser"} platform
 * @param {import("esbuild").BuildOptions} [options]
 */
function bundle(entryPoints, platform, { plugins = [], ...options } = {}) {
  return build({
    entryPoints,
    platform,
    absWorkingDir: ROOT,
    outdir: `dist/${platform}`,
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2022",
    mainFields: ["module", "main"],
    // Its ES modules, of which only the used parts stay. The CommonJS file would load React.
    alias: { "@rjsf/validator-ajv8": fileURLToPath(import.meta.resolve("@rjsf/validator-ajv8")) },
    supported: { "import-attributes": false },
    external: Object.keys({ ...dependencies, ...peerDependencies }),
    ...options,
    plugins: [provideBrowserBuild, ...plugins],
    metafile: true,
    write: false,
  });
}

/**
 * esbuild splits only ES modules into chunks, so each is converted afterwards. Jest has no `import()`.
 * @param {string} path
 * @param {string} code
 */
function toCommonJs(path, code) {
  const lazy = code
    .replace(/\bimport\(("\.\/[\w-]+\.js")\)/g, "Promise.resolve().then(() => require($1))")
    .replace(
      /\bimport\(("better-sqlite3")\)/g,
      "Promise.resolve().then(() => ({ default: require($1) }))",
    );
  // Shorter code is parsed sooner. The comments that bundlers read would be lost, though.
  const minifyWhitespace = !code.includes("webpackIgnore");
  const options = { minifyWhitespace, lineLimit: 200, banner: '"use strict";' };
  const wrapped = transformSync(lazy, { format: "cjs", platform: "node", ...options }).code;
  // esbuild wraps long strings too, and a bundler that indents the next line would change them.
  const converted = wrapped.replace(LINE_CONTINUATION, "$1");
  // esbuild's exports are getters, which make a cached read a fifth slower. `lib` exports no `let`.
  const isOwnChunk = /chunk-\w+\.js$/.test(path) && /^\/\/ lib\//m.test(code);
  return isOwnChunk ? `${converted}module.exports = { ...module.exports };\n` : converted;
}

/** @param {string[]} inputs The files that went into the build. */
function licencesOf(inputs) {
  const folders = inputs.flatMap(
    (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
  );
  return [...new Set(folders)].sort().map((folder) => {
    const path = join(ROOT, folder);
    const { name, version, license } = JSON.parse(readFileSync(join(path, "package.json"), "utf8"));
    const file = join(path, readdirSync(path).find((each) => /^licen[cs]e/i.test(each)) ?? "none");
    return `${name} ${version}\n\n${existsSync(file) ? readFileSync(file, "utf8") : license}\n`;
  });
}

const node = await bundle({ ...SERVER, ...COMMAND, ...CLIENT }, "node");
for (const { path, text } of node.outputFiles) write(path, toCommonJs(path, text));
for (const { path, text } of (await bundle(CLIENT, "browser")).outputFiles) write(path, text);
const forBundlers = await bundle(SERVER, "node", { ...FOR_BUNDLERS, outdir: "dist/bundler" });
for (const { path, text } of forBundlers.outputFiles) write(path, text);

const dist = join(ROOT, "dist");
write(join(dist, "forms.css"), formStyles);
write(join(dist, "types/forms.css.d.ts"), "export {};\n");
for (const [name, text] of Object.entries(await bundleForm())) {
  write(join(dist, "browser/forms", name), text);
  write(join(dist, "node/forms", name), toCommonJs(name, text));
}
for (const [name, source] of Object.entries({ ...CLIENT, forms: "lib/browser/client/forms.ts" })) {
  const types = source.replace(/^lib(.*)ts$/, "../types$1js");
  write(join(dist, `browser/${name}.d.ts`), `export * from "${types}";\n`);
}
for (const [name, text] of Object.entries(entryFiles(Object.keys(SERVER))))
  write(join(dist, name), text);
for (const folder of ["browser", "bundler"])
  write(join(dist, folder, "package.json"), '{ "type": "module" }\n');
for (const folder of ["node", "types"])
  write(join(dist, folder, "package.json"), '{ "type": "commonjs" }\n');
const inputs = [
  ...Object.keys({ ...node.metafile.inputs, ...forBundlers.metafile.inputs }),
  ...browserFiles.inputs,
];
write(join(dist, "LICENCES.txt"), licencesOf(inputs).join("\n---\n\n"));
