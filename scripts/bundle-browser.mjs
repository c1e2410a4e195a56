// Builds the form, and what the server sends to browsers. The latter becomes the module in
// lib/runtime/prebuilt-pages/browser-build-module.d.ts.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join, posix, relative, sep } from "node:path";
import { promisify } from "node:util";
import { brotliCompress, constants } from "node:zlib";
import { build } from "esbuild";
import { createJiti } from "jiti";
import { buildStyles } from "./build-styles.mjs";
import { ROOT } from "./checkout.mjs";

const OUT = "out";
const PAGE_LIST = "components/prebuilt/page-components.ts";

/**
 * The server sends other languages parsed. With English parsed here, browsers need no ICU parser.
 * @type {import("esbuild").Plugin}
 */
const parseEnglish = {
  name: "parse-english",
  setup({ onLoad }) {
    onLoad({ filter: /catalogues[\\/]en\.ts$/ }, async ({ path }) => {
      const jiti = createJiti(import.meta.url, { fsCache: false });
      /** @type {typeof import("../lib/shared/messages/catalogues/en.ts")} */
      const { en } = await jiti.import(path);
      /** @type {typeof import("../lib/shared/messages/parse-message.ts")} */
      const { parseCatalogue } = await jiti.import("../lib/shared/messages/parse-message.ts");
      return { contents: `export const en = ${JSON.stringify(parseCatalogue(en))};` };
    });
  },
};

/**
 * Only rjsf's own `SchemaField` renders these fields, and our theme replaces that.
 * @type {import("esbuild").Plugin}
 */
const dropLayoutFields = {
  name: "drop-layout-fields",
  setup({ onLoad }) {
    const filter = /@rjsf[\\/]core[\\/].*[\\/]Layout(Grid|MultiSchema)Field\.js$/;
    onLoad({ filter }, () => ({ contents: "export default undefined;" }));
  },
};

/** @satisfies {import("esbuild").BuildOptions} */
const FOR_BROWSERS = {
  absWorkingDir: ROOT,
  outdir: OUT,
  write: false,
  metafile: true,
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  minify: true,
  define: { "process.env.NODE_ENV": '"production"' },

  legalComments: "none",
  alias: {
    "markdown-to-jsx/react": "./components/forms/lazy-markdown.ts",
    "@formatjs/icu-messageformat-parser":
      "./node_modules/@formatjs/icu-messageformat-parser/no-parser.js",
  },
  plugins: [parseEnglish, dropLayoutFields],
};

/** The form's JSX goes through a runtime of our own, which prefixes its classes. */
const FOR_THE_FORM = {
  ...FOR_BROWSERS,
  tsconfigRaw: {
    compilerOptions: {
      jsx: /** @type {const} */ ("react-jsx"),
      jsxImportSource: "@/components/embed/scoped-jsx",
      baseUrl: ROOT,
      paths: { "@/*": ["./*"] },
    },
  },
};

/** @param {import("esbuild").BuildResult<{ write: false }>} result */
const filesOf = ({ outputFiles }) =>
  Object.fromEntries(
    outputFiles.map(({ path, text }) => [
      `/${relative(join(ROOT, OUT), path).replaceAll(sep, "/")}`,
      text,
    ]),
  );

/**
 * The script that a source file became, and all that it imports at once.
 * @param {import("esbuild").Metafile} metafile
 * @param {string} source
 */
function scriptsOf({ outputs }, source) {
  const found = new Set(
    Object.keys(outputs).filter((file) => outputs[file]?.entryPoint === source),
  );
  if (found.size === 0) throw new Error(`The build has no script for ${source}.`);
  for (const file of found)
    for (const { path, kind } of outputs[file]?.imports ?? [])
      if (kind === "import-statement") found.add(path);
  return [...found].map((file) => file.slice(OUT.length));
}

async function bundlePages() {
  const main = "components/prebuilt/main.tsx";
  const names = { entryNames: "assets/[name]-[hash]", chunkNames: "assets/[name]-[hash]" };
  const result = await build({ ...FOR_BROWSERS, ...names, entryPoints: [main] });
  const [script, ...shared] = scriptsOf(result.metafile, main);
  const pages = readFileSync(join(ROOT, PAGE_LIST), "utf8").matchAll(/(\w+): async .*?"(.+?)"/g);
  const scriptsOfPage = [...pages].map(([, name, path = ""]) => {
    const own = scriptsOf(result.metafile, posix.join(PAGE_LIST, "..", path));
    return [name, own.filter((each) => each !== script && !shared.includes(each))];
  });
  return { result, script, shared, scriptsOfPage: Object.fromEntries(scriptsOfPage) };
}

/** @param {string} formStyles */
function bundleElement(formStyles) {
  return build({
    ...FOR_THE_FORM,
    entryPoints: ["components/embed/element.tsx"],
    chunkNames: "assets/form-[name]-[hash]",
    define: { ...FOR_BROWSERS.define, FORM_STYLES: JSON.stringify(formStyles) },
  });
}

/** "dialboard/forms", by file name. It takes React from the host, and has all else inside. */
export async function bundleForm() {
  const entryPoints = { index: "components/embed/settings-form.tsx" };
  const files = filesOf(
    await build({ ...FOR_THE_FORM, entryPoints, external: ["react", "react-dom"] }),
  );
  return { ...files, "/index.js": `"use client";${files["/index.js"]}` };
}

/** @param {string | Buffer} contents */
async function pack(contents) {
  const params = { [constants.BROTLI_PARAM_QUALITY]: 10 };
  return (await promisify(brotliCompress)(contents, { params })).toString("base64");
}

/** @param {string} formStyles */
export async function bundleBrowserFiles(formStyles) {
  const [{ result, ...scripts }, element, css] = await Promise.all([
    bundlePages(),
    bundleElement(formStyles),
    buildStyles("pages.css"),
  ]);
  const styles = `/assets/pages-${createHash("sha256").update(css).digest("hex").slice(0, 8)}.css`;
  const all = [
    ...Object.entries({ ...filesOf(result), ...filesOf(element), [styles]: css }),
    ...readdirSync(join(ROOT, "public")).map(
      (name) => /** @type {const} */ ([`/${name}`, readFileSync(join(ROOT, "public", name))]),
    ),
  ];
  const packed = await Promise.all(
    all.map(async ([path, contents]) => [path, await pack(contents)]),
  );
  const exported = { files: Object.fromEntries(packed), styles, ...scripts };
  const lines = Object.entries(exported).map(
    ([name, value]) => `export const ${name} = ${JSON.stringify(value)};`,
  );
  return { module: lines.join("\n"), inputs: Object.keys(result.metafile.inputs) };
}
