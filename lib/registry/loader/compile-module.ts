// Turns a source file into the body of a function. esbuild compiles the syntax. Sucrase then rewrites
// the imports and exports, which esbuild refuses to do in a file with a top-level await.
import { join } from "node:path";
import { parse as lex } from "es-module-lexer/js";
import type { Message, TransformOptions } from "esbuild";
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

/** The body uses `__import(specifier)`, `__dynamic(specifier)` and `__meta`, beside CommonJS's names. */
export interface CompiledModule {
  body: string;
  hasModuleSyntax: boolean;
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

function esbuildOptions({ file, options }: SourceFile): TransformOptions {
  const { experimentalDecorators, useDefineForClassFields, target, jsxImportSource } = options;
  return {
    loader: file.endsWith(".tsx") ? "tsx" : isTypeScript(file) ? "ts" : "jsx",
    target: "es2022",
    supported: { hashbang: false },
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

function toFunctionBody(root: string, { code, map }: { code: string; map: string }, sync: boolean) {
  const script = code.replace(/^#!.*/, "");
  const [imports, , , hasModuleSyntax] = lex(script);
  // Each static import gets a number, to find Sucrase's `require` of it afterwards.
  let body = script;
  for (const [index, { type, start, end, importStart }] of [...imports.entries()].reverse()) {
    if (type === "dynamic")
      body = `${body.slice(0, importStart)}__dynamic${body.slice(importStart + "import".length)}`;
    else body = `${body.slice(0, start)}__import_${index}${body.slice(end)}`;
  }
  if (hasModuleSyntax) {
    const { transform } = requireDependency<typeof import("sucrase")>("sucrase", root);
    body = transform(body, { transforms: ["imports"], disableESTransforms: true }).code.replace(
      /require\('__import_(\d+)'\)/g,
      (_, index) => {
        const call = `__import(${JSON.stringify(imports[index]?.specifier)})`;
        // The exports come in a list, so that an export named "then" is not awaited.
        return sync ? `${call}[0]` : `(await ${call})[0]`;
      },
    );
  }
  return { body, hasModuleSyntax, map };
}

function syntaxError({ file }: SourceFile, cause: unknown): never {
  const [first]: Message[] = Object(cause).errors ?? [];
  throw first ? new SourceError(first.text, { file, line: first.location?.line }) : cause;
}

/** The body of an async function, which awaits its imports. */
export async function compileModule(source: SourceFile): Promise<CompiledModule> {
  const output = await esbuildFor(source.root)
    .transform(withDecoratorMetadata(source), esbuildOptions(source))
    .catch((error) => syntaxError(source, error));
  return toFunctionBody(source.root, output, false);
}

/** The body of a plain function, for `require`. */
export function compileModuleSync(source: SourceFile): CompiledModule {
  try {
    const { transformSync } = esbuildFor(source.root);
    const output = transformSync(withDecoratorMetadata(source), esbuildOptions(source));
    return toFunctionBody(source.root, output, true);
  } catch (error) {
    return syntaxError(source, error);
  }
}
