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

export function configFile(pattern: string, generated: string | undefined): string {
  const more = generated ? `, generated: "${generated}"` : "";
  return `const config = { patterns: ["${pattern}"]${more} };

export default config;
`;
}

export interface IdentifyExample {
  parameters: string;
  user: string;
}

export const dialboardFile = (
  example: IdentifyExample,
  generated: string,
) => `import { createDialboard } from "dialboard/server";
import "${generated}";

export const dialboard = createDialboard({
  basePath: "${BASE_PATH}",
  signInUrl: "/login",
  whenUnreachable: "last-known",
  // Nobody gets in until this returns the signed-in user. For example:
  //
  //   async identify(${example.parameters}) {
  //     const user = ${example.user};
  //     return user && { id: user.id, name: user.name, role: user.staff ? "operator" : "member" };
  //   },
  identify: () => undefined,
});
`;

export const nextRoute = (dialboard: string) => `import { dialboard } from "${dialboard}";

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = dialboard.routes;
`;

export const nuxtMiddleware = (dialboard: string) => `import { dialboard } from "${dialboard}";

export default fromNodeMiddleware(dialboard.node);
`;

export function svelteKitRoute(dialboard: string, isTypeScript: boolean): string {
  const typeImport = isTypeScript ? 'import type { RequestHandler } from "@sveltejs/kit";\n' : "";
  const type = isTypeScript ? ": RequestHandler" : "";
  return `${typeImport}import { dialboard } from "${dialboard}";

export const fallback${type} = ({ request, getClientAddress }) =>
  dialboard.fetch(request, { address: getClientAddress() });
`;
}

export function reactRouterRoute(dialboard: string, isTypeScript: boolean): string {
  const type = isTypeScript ? ": { request: Request }" : "";
  return `import { dialboard } from "${dialboard}";

export const loader = ({ request }${type}) => dialboard.fetch(request);
export const action = ({ request }${type}) => dialboard.fetch(request);
`;
}
