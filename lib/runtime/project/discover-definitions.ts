import * as zod from "zod";
import * as zodMini from "zod/mini";
import type { Definitions } from "../../catalog/compile/compile-registries.ts";
import { createCompiler } from "../../catalog/compile/compiler.ts";
import { builtInsOf, exportsFor } from "../../catalog/declare/built-in-registries.ts";
import { containingFailures } from "../../catalog/discovery/contain-failures.ts";
import { discover } from "../../catalog/discovery/discover.ts";
import { createIsolatedLoader } from "../../catalog/loader/isolated-loader.ts";
import { Catalog } from "../../catalog/registry/catalog.ts";

/** For a project that has no zod of its own. */
const OUR_ZOD = { zod, "zod/v4": zod, "zod/v4/core": zod.core, "zod/mini": zodMini };

/** Loads every definition file afresh. `library` is what they get when they import "dialboard". */
export async function discoverCatalog(root: string, library: object): Promise<Catalog> {
  const catalog = new Catalog(root);
  builtInsOf(catalog);
  // Bound to this catalog, so that a hook which looks something up long after loading finds it.
  const dialboard = { ...library, ...exportsFor(() => catalog) };
  catalog.loader = createIsolatedLoader(root, { provided: { dialboard }, fallbacks: OUR_ZOD });
  await containingFailures(() => discover(catalog));
  return catalog;
}

/** The same, with every entry compiled. */
export async function discoverDefinitions(root: string, library: object): Promise<Definitions> {
  return createCompiler(await discoverCatalog(root, library)).all();
}
