import * as zod from "zod";
import * as zodMini from "zod/mini";
import { builtInsOf, exportsFor } from "../declare/built-in-registries.ts";
import { Catalog } from "../registry/catalog.ts";
import { discover } from "../registry/discovery/discover.ts";
import { createIsolatedLoader } from "../registry/discovery/isolated-loader.ts";
import { compileDefinitions, type Definitions } from "../settings/compile-registries.ts";

/** Loads every definition file, bypassing caches. Their imports of "dialboard" get `library`. */
export async function discoverDefinitions(root: string, library: object): Promise<Definitions> {
  const catalog = new Catalog(root);
  builtInsOf(catalog);
  // Bound to this catalog, so that a hook that runs after loading still uses the same catalog.
  const dialboard = { ...library, ...exportsFor(() => catalog) };
  catalog.loader = createIsolatedLoader(root, {
    dialboard,
    zod,
    "zod/v4": zod,
    "zod/mini": zodMini,
  });
  await discover(catalog);
  return compileDefinitions(catalog);
}
