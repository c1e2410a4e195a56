// Turns a source file into the body of a function. esbuild compiles the syntax. Sucrase then rewrites
// the imports, which esbuild refuses to do in a file with a top-level await.
import { join } from "node:path";
import { parse as lex } from "es-module-lexer/js";
import type { Message, TransformOptions, TransformResult } from "esbuild";
import { SourceError } from "../stack.ts";
import { requireDependency, requireFrom } from "./node-loader.ts";
import type { CompilerOptions } from "./project-config.ts";
import { isTypeScript } from "./resolve-import.ts";

export interface SourceFile {
  root: string;
  file: string;
  text: string;
  options: CompilerOptions;
}

/** The body uses `__import`, `__dynamic`, `__defineExports` and `__meta`, beside CommonJS's names. */
export interface CompiledModule {
  body: string;
  isEsModule: boolean;
  /** The source map, as JSON. */
  map: string;
}

const esbuildFor = (root: string) => requireDependency<typeof import("esbuild")>("esbuild", root);

/** ORMs read a column's type from decorator metadata, which only TypeScript itself can write. */
function withDecoratorMetadata({ root, file, text, options }: SourceFile): string {
  if (!options.emitDecoratorMetadata || !isTypeScript(file) || !/@[\w$]+\s*[(\n]/.test(text))
    return text;
  let typescript: Partial<typeof import("typescript")>;
  try {
    typescript = requireFrom(join(root, "package.json"))("typescript");
  } catch {
    return text;
  }
  const compilerOptions = {
    ...{ experimentalDecorators: true, emitDecoratorMetadata: true, inlineSourceMap: true },
    ...{ target: typescript.ScriptTarget?.ES2022, module: typescript.ModuleKind?.ESNext },
    jsx: typescript.JsxEmit?.Preserve,
    useDefineForClassFields:
      options.useDefineForClassFields ?? /^es(next|202[2-9])$/i.test(options.target ?? ""),
  };
  return typescript.transpileModule?.(text, { fileName: file, compilerOptions }).outputText ?? text;
}

const prepareText = (source: SourceFile) => withDecoratorMetadata(source).replace(/^#!.*/, "");

function esbuildOptions({ file, options }: SourceFile): TransformOptions {
  const { experimentalDecorators, useDefineForClassFields, target, jsxImportSource } = options;
  return {
    loader: file.endsWith(".tsx") ? "tsx" : isTypeScript(file) ? "ts" : "jsx",
    target: "es2022",
    legalComments: "none",
    jsx: "automatic",
    tsconfigRaw: {
      compilerOptions: { experimentalDecorators, useDefineForClassFields, target, jsxImportSource },
    },
    define: { "import.meta": "__meta" },
    // A value's name may be its key.
    keepNames: true,
    sourcemap: "external",
    sourcesContent: false,
    logLevel: "silent",
  };
}

/** esbuild ends an ES module with one list of exports. They become getters, defined before anything runs. */
function hoistExports(code: string): string {
  const [list = "", names = ""] = /(?<=^|\n)export \{([^}]*)\};\s*$/.exec(code) ?? [];
  const getters = (names.match(/[^\s,].*?(?=,?$)/gm) ?? []).map((each) => {
    const [local, exported = local] = each.split(" as ");
    return `${exported}: () => ${local}`;
  });
  return `__defineExports({ ${getters.join(", ")} }); ${code.slice(0, code.length - list.length)}`;
}

function toFunctionBody(root: string, code: string, isEsModule: boolean, sync: boolean): string {
  let body = isEsModule ? hoistExports(code) : code;
  const [imports] = lex(body);
  // Each static import gets a number, to find Sucrase's `require` of it afterwards.
  for (const [index, { type, start, end, importStart }] of [...imports.entries()].reverse()) {
    if (type === "dynamic")
      body = `${body.slice(0, importStart)}__dynamic${body.slice(importStart + "import".length)}`;
    else body = `${body.slice(0, start)}__import_${index}${body.slice(end)}`;
  }
  if (!isEsModule) return body;
  const { transform } = requireDependency<typeof import("sucrase")>("sucrase", root);
  return transform(body, { transforms: ["imports"], disableESTransforms: true }).code.replace(
    /require\('__import_(\d+)'\)/g,
    (_, index) => {
      const call = `__import(${JSON.stringify(imports[index]?.specifier)})`;
      // The exports come in a list, so that an export named "then" is not awaited.
      return sync ? `${call}[0]` : `(await ${call})[0]`;
    },
  );
}

/** Asked for an ES module, esbuild would turn CommonJS into one too. So a first pass finds out which it is. */
const hasModuleSyntax = ({ code }: TransformResult) => lex(code)[3];

function syntaxError({ file }: SourceFile, cause: unknown): unknown {
  const [first]: Message[] = Object(cause).errors ?? [];
  return first ? new SourceError(first.text, { file, line: first.location?.line }) : cause;
}

/** The body of an async function, which awaits its imports. */
export async function compileModule(source: SourceFile): Promise<CompiledModule> {
  const [text, options] = [prepareText(source), esbuildOptions(source)];
  const { transform } = esbuildFor(source.root);
  try {
    const first = await transform(text, options);
    const isEsModule = hasModuleSyntax(first);
    const { code, map } = isEsModule ? await transform(text, { ...options, format: "esm" }) : first;
    return { body: toFunctionBody(source.root, code, isEsModule, false), isEsModule, map };
  } catch (error) {
    throw syntaxError(source, error);
  }
}

/** The body of a plain function, for `require`. */
export function compileModuleSync(source: SourceFile): CompiledModule {
  const [text, options] = [prepareText(source), esbuildOptions(source)];
  const { transformSync } = esbuildFor(source.root);
  try {
    const first = transformSync(text, options);
    const isEsModule = hasModuleSyntax(first);
    const { code, map } = isEsModule ? transformSync(text, { ...options, format: "esm" }) : first;
    return { body: toFunctionBody(source.root, code, isEsModule, true), isEsModule, map };
  } catch (error) {
    throw syntaxError(source, error);
  }
}
