// A host on Node's own server. mounted.ts bundles it with a project's definitions.
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import * as definitions from "definitions";
import { createDialboard } from "dialboard/server";

const TYPES = { ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml" };
const POLICY = "default-src 'self'; style-src 'self' 'nonce-host'";

/** The cookie "user" holds a role, which is also that person's id. */
function identify(request) {
  const role = /user=(\w+)/.exec(request.headers.get("cookie") ?? "")?.[1];
  return role && { id: role, name: `The ${role}`, role };
}

const { ownAccounts, ...options } = JSON.parse(process.env.OPTIONS);
const dialboard = createDialboard({
  basePath: "/admin/settings",
  ...(!ownAccounts && { identify, signInUrl: "/login?back={next}" }),
  ...options,
  // Options that are not JSON.
  ...Object(definitions).options,
});

const server = createServer((req, res) =>
  dialboard.node(req, res, () => {
    const file = join(process.env.PROJECT_ROOT, "public", new URL(req.url, "http://host").pathname);
    const type = TYPES[extname(file)] ?? "text/html; charset=utf-8";
    res.writeHead(200, { "content-type": type, "content-security-policy": POLICY });
    res.end(extname(file) && existsSync(file) ? readFileSync(file) : "The host's own page");
  }),
);
server.listen(0, "127.0.0.1", () => console.log(`http://127.0.0.1:${server.address().port}`));
