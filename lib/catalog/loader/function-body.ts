// Takes the imports and exports out of esbuild's output, so that the rest can be a function's body.
// esbuild's own conversion to CommonJS refuses a top-level await.
import { parse as lex } from "es-module-lexer/js";

/** A name in the module, and the name that it has outside. "*" stands for a whole module. */
export type Binding = [local: string, outside: string];

export interface StaticImport {
  specifier: string;
  /** Undefined for `export * from`. */
  bindings: Binding[] | undefined;
}

export interface FunctionBody {
  /** It has the same lines as before, and calls `__dynamic` in place of `import()`. */
  body: string;
  imports: StaticImport[];
  exports: Binding[];
}

const NAME = String.raw`"(?:[^"\\]|\\.)*"|[^\s,{}"]+`;
const RENAME = new RegExp(`(${NAME})(?: as (${NAME}))?`, "g");
/** esbuild puts all of a module's own exports in one list at the end. */
const EXPORT_LIST = /(?<=^|\n)export \{([^}]*)\};\s*$/;

/** The pairs in a list such as `a, b as c`. */
function pairsIn(list: string): [string, string][] {
  const unquote = (name: string): string => (name.startsWith('"') ? JSON.parse(name) : name);
  return [...list.matchAll(RENAME)].map(([, from = "", to = from]) => [unquote(from), unquote(to)]);
}

/** `head` is an import statement up to its specifier. */
function bindingsOf(head: string): Binding[] {
  const [, before = "", named = ""] = /^import([^{]*?)(?:\{(.*)\})?\s*from\s*.$/s.exec(head) ?? [];
  return [
    ...pairsIn(before).map(([from, local]): Binding => [local, from === "*" ? "*" : "default"]),
    ...pairsIn(named).map(([from, local]): Binding => [local, from]),
  ];
}

export function toFunctionBody(code: string): FunctionBody {
  const imports: StaticImport[] = [];
  let body = code;
  for (const { type, specifier = "", start, importStart, importEnd } of lex(code)[0].toReversed()) {
    const replace = (end: number, text: string) =>
      body.slice(0, importStart) + text + body.slice(end);
    if (type === "dynamic") body = replace(importStart + "import".length, "__dynamic");
    if (type !== "static" && type !== "reexport-star") continue;
    const bindings = type === "static" ? bindingsOf(code.slice(importStart, start)) : undefined;
    imports.unshift({ specifier: String(specifier), bindings });
    body = replace(importEnd, code.slice(importStart, importEnd).replace(/[^\n]/g, ""));
  }
  const exports = pairsIn(EXPORT_LIST.exec(body)?.[1] ?? "");
  return { body: body.replace(EXPORT_LIST, ""), imports, exports };
}
