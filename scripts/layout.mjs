// Where code lives, and which way imports run. `npm test` enforces it with check-imports.mjs.

/** The folders of `lib`. Each may import only those before it. */
export const LIB = [
  "shared",
  "schema",
  "browser",
  "catalog",
  "store",
  "groups",
  "access",
  "settings",
  "proposals",
  "webhooks",
  "api",
  "runtime",
  "cli",
];

/** The part of `lib` that runs in a browser too. `components` and `app` may import no other. */
export const LIB_FOR_PAGES = LIB.slice(0, LIB.indexOf("browser") + 1);

/** Files that hold a rule which must have one home, and the only places in `lib` that may import them. */
export const PRIVATE_TO = {
  "lib/store/rows/layer-names.ts": ["lib/store/"],
  "lib/shared/protocol/grants.ts": ["lib/access/", "lib/browser/"],
};

/** Routes get rows only from functions that take the caller's `Access`. */
export const NOT_FOR_ROUTES = "lib/store/rows/";

/** The folders of `components`. Each may import only those before it. */
export const COMPONENTS = [
  "styles",
  "provider",
  "values",
  "ui",
  "forms",
  "history",
  "groups",
  "proposals",
  "webhooks",
  "accounts",
  "import-export",
  "problems",
  "overview",
  "inspector",
  "entries",
  "shell",
  "embed",
  "prebuilt",
];
