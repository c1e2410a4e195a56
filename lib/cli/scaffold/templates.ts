// The files that `dialboard init` writes.

export const BASE_PATH = "/admin/settings";

/** Rewrites one of these templates for a CommonJS project. */
export function withRequire(code: string): string {
  const names = [...code.matchAll(/^export const (\w+)/gm)].map(([, name]) => name);
  const body = code
    .replace(/^import (\{.*\}) from (".*");/gm, "const $1 = require($2);")
    .replace(/^import (".*");/gm, "require($1);")
    .replace(/^export const/gm, "const");
  return `${body}\nmodule.exports = { ${names.join(", ")} };\n`;
}

export const FIRST_DEFINITIONS = `import { globalSettings, userPreferences, z } from "dialboard";

const general = globalSettings.section("general", { title: "General" });

export const siteTitle = general.entry("title", {
  schema: z.string().min(1),
  default: "My site",
  title: "Site title",
  description: "Shown in the browser tab.",
});

export const pageSize = userPreferences.entry("page_size", {
  schema: z.int().min(10).max(100),
  default: 25,
  description: "How many rows a list shows.",
});
`;

export const configFile = (pattern: string) => `const config = { patterns: ["${pattern}"] };

export default config;
`;

const FIND_USER = {
  next: ["request", "await currentUser(request)"],
  express: ["request, req", "req.user"],
};

export const dialboardFile = (
  host: keyof typeof FIND_USER,
  generated: string,
) => `import { createDialboard } from "dialboard/server";
import "${generated}";

export const dialboard = createDialboard({
  basePath: "${BASE_PATH}",
  signInUrl: "/login",
  // Nobody gets in until this returns the signed-in user. For example:
  //
  //   async identify(${FIND_USER[host][0]}) {
  //     const user = ${FIND_USER[host][1]};
  //     return user && { id: user.id, name: user.name, role: user.staff ? "operator" : "member" };
  //   },
  identify: () => undefined,
});
`;

export const routeFile = (dialboard: string) => `import { dialboard } from "${dialboard}";

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = dialboard.routes;
`;
