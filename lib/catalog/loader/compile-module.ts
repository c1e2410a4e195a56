// Compiles a source file with esbuild.
import { join } from "node:path";
import { parse as lex } from "es-module-lexer/js";
import type { Message, TransformOptions, TransformResult } from "esbuild";
import { propertyOf } from "../../shared/json/property.ts";
import { SourceError } from "../stack.ts";
import { type FunctionBody, toFunctionBody } from "./function-body.ts";
import { requireDependency, requireFrom } from "./node-loader.ts";
import type { CompilerOptions } from "./project-config.ts";
import { isTypeScript } from "./resolve-import.ts";

export interface SourceFile {
  root: string;
  file: string;
  text: string;
  options: CompilerOptions;
}

export interface CompiledModule extends FunctionBody {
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
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    inlineSourceMap: true,
    target: typescript.ScriptTarget?.ES2022,
    module: typescript.ModuleKind?.ESNext,
    jsx: typescript.JsxEmit?.Preserve,
    useDefineForClassFields:
      options.useDefineForClassFields ?? /^es(next|202[2-9])$/i.test(options.target ?? ""),
  };
  return typescript.transpileModule?.(text, { fileName: file, compilerOptions }).outputText ?? text;
}

const prepareText = (source: SourceFile) => withDecoratorMetadata(source).replace(/^#!.*/, "");

function syntaxOf(file: string): TransformOptions["loader"] {
  if (file.endsWith(".tsx")) return "tsx";
  return isTypeScript(file) ? "ts" : "jsx";
}

function esbuildOptions({ file, options }: SourceFile): TransformOptions {
  const { experimentalDecorators, useDefineForClassFields, target, jsxImportSource } = options;
  return {
    loader: syntaxOf(file),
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

/** Asked for an ES module, esbuild would turn CommonJS into one too. So a first pass finds out which it is. */
const hasModuleSyntax = ({ code }: TransformResult) => lex(code)[3];

function syntaxError({ file }: SourceFile, cause: unknown): unknown {
  const errors = propertyOf(cause, "errors");
  const first: Message | undefined = Array.isArray(errors) ? errors[0] : undefined;
  return first ? new SourceError(first.text, { file, line: first.location?.line }) : cause;
}

export async function compileModule(source: SourceFile): Promise<CompiledModule> {
  const text = prepareText(source);
  const options = esbuildOptions(source);
  const { transform } = esbuildFor(source.root);
  try {
    const first = await transform(text, options);
    const isEsModule = hasModuleSyntax(first);
    const { code, map } = isEsModule ? await transform(text, { ...options, format: "esm" }) : first;
    return { ...toFunctionBody(code), isEsModule, map };
  } catch (error) {
    throw syntaxError(source, error);
  }
}

/** The same, for `require`. */
export function compileModuleSync(source: SourceFile): CompiledModule {
  const text = prepareText(source);
  const options = esbuildOptions(source);
  const { transformSync } = esbuildFor(source.root);
  try {
    const first = transformSync(text, options);
    const isEsModule = hasModuleSyntax(first);
    const { code, map } = isEsModule ? transformSync(text, { ...options, format: "esm" }) : first;
    return { ...toFunctionBody(code), isEsModule, map };
  } catch (error) {
    throw syntaxError(source, error);
  }
}
