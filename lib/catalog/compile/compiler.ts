import type { StringFormat } from "../../schema/string-formats.ts";
import { allOf, andThen, type MaybeAsync, orElse } from "../../shared/async/maybe-async.ts";
import { createPause } from "../../shared/async/turns.ts";
import { propertyOf } from "../../shared/json/property.ts";
import type { Setting } from "../../shared/protocol/setting-handle.ts";
import { builtInsOf } from "../declare/built-in-registries.ts";
import { type DeclaredEntry, DeclaredRegistry } from "../declare/declarations.ts";
import type { Catalog } from "../registry/catalog.ts";
import type { LanguageOptions } from "../registry/config.ts";
import { compileEntry } from "./compile-entry.ts";
import { assembleDefinitions, type CompileResult, type Definitions } from "./compile-registries.ts";

/** Compiles each entry of a catalog once, so that a first read need not wait for all of them. */
export interface Compiler {
  /** Definitions that have at least these settings. They are only for reading those. */
  some(settings: readonly Setting[]): MaybeAsync<Definitions>;
  all(): Promise<Definitions>;
}

function formatsOf(catalog: Catalog): Map<string, StringFormat> {
  const formats = builtInsOf(catalog).formats.entries();
  return new Map(
    formats.flatMap(({ key, aliases = [], value }) =>
      [key, ...aliases].map((name) => [name, value] as const),
    ),
  );
}

function declaredEntries({ registries }: Catalog): DeclaredEntry[] {
  return registries
    .rows()
    .flatMap((item) => (item instanceof DeclaredRegistry ? item.members.rows() : []))
    .filter((member) => member.kind === "entry");
}

/** These bear on what is stored: under which key, in which form, and whether encrypted. */
const isAlwaysNeeded = ({ options }: DeclaredEntry) =>
  ["renamedFrom", "migrate", "secret"].some((name) => propertyOf(options, name));

function findDeclared({ registries }: Catalog, setting: Setting): DeclaredEntry[] {
  const registry = registries.get(setting?.registry);
  const member =
    registry instanceof DeclaredRegistry ? registry.members.get(setting.key) : undefined;
  return member?.kind === "entry" ? [member] : [];
}

/** A host gives its `languages` as options. Otherwise they are in the config file. */
export function createCompiler(
  catalog: Catalog,
  languages: LanguageOptions = catalog.config,
): Compiler {
  const formats = formatsOf(catalog);
  const results = new Map<DeclaredEntry, CompileResult>();
  const started = new Map<DeclaredEntry, MaybeAsync<unknown>>();
  let latest: { size: number; definitions: Definitions } | undefined;
  let whole: Promise<Definitions> | undefined;
  let alwaysNeeded: DeclaredEntry[] | undefined;

  function compile(declared: DeclaredEntry): MaybeAsync<unknown> {
    if (results.has(declared)) return undefined;
    const compiling =
      started.get(declared) ??
      orElse<unknown>(
        () => andThen(compileEntry(declared, formats), (entry) => results.set(declared, { entry })),
        (error) => results.set(declared, { error }),
      );
    started.set(declared, compiling);
    return compiling;
  }

  function assemble(): Definitions {
    if (latest?.size !== results.size) {
      const definitions = assembleDefinitions(catalog, { languages, formats, results });
      latest = { size: results.size, definitions };
    }
    return latest.definitions;
  }

  async function compileAll(): Promise<Definitions> {
    const pause = createPause();
    for (const declared of declaredEntries(catalog)) {
      await compile(declared);
      await pause();
    }
    return assemble();
  }

  return {
    some(settings) {
      alwaysNeeded ??= declaredEntries(catalog).filter(isAlwaysNeeded);
      const wanted = settings.flatMap((setting) => findDeclared(catalog, setting));
      return andThen(allOf([...alwaysNeeded, ...wanted].map(compile)), assemble);
    },
    all() {
      whole ??= compileAll();
      return whole;
    },
  };
}
