// For each recipe in docs/frameworks.md, the application as it was before Dialboard came.
// In a command, PORT stands for the port.

const USERS = `export interface User { id: number; name: string; staff: boolean }
  const USERS: User[] = [{ id: 1, name: "Ada", staff: true }, { id: 2, name: "Ben", staff: false }];
  export const userOf = (cookie?: string | null) => USERS.find(({ id }) => cookie === "user=" + id);
  export const currentUser = async (request: Request) => userOf(request.headers.get("cookie"));`;

const TYPESCRIPT = { typescript: "^6.0.3", "@types/node": "^20.19.43" };
const tsconfig = (compilerOptions) => JSON.stringify({ compilerOptions, include: ["src"] });
const COMPILED = {
  module: "nodenext",
  target: "es2023",
  strict: true,
  skipLibCheck: true,
  types: ["node"],
  rootDir: "src",
  outDir: "dist",
};

/** A server that tsx runs in development, and tsc compiles. */
const plainServer = (dependencies, session) => ({
  dependencies: { ...dependencies, ...TYPESCRIPT, tsx: "^4.20.0" },
  files: { "tsconfig.json": tsconfig(COMPILED), "src/session.ts": USERS + session },
  lib: "src/lib",
  dev: "node_modules/.bin/tsx watch src/main.ts",
  build: "node_modules/.bin/tsc",
  start: "node dist/main.js",
});

export const FRAMEWORKS = {
  Fastify: {
    ...plainServer(
      { fastify: "^5.12.0" },
      `import type { FastifyRequest } from "fastify";
      declare module "fastify" { interface FastifyRequest { user?: User } }
      export async function session(request: FastifyRequest) { request.user = userOf(request.headers.cookie); }`,
    ),
    nextStep: "app.register(dialboard.fastify);",
  },
  Koa: {
    ...plainServer(
      { koa: "^3.3.0", "@types/koa": "^3.0.0", "koa-mount": "^4.2.0" },
      `import type Koa from "koa";
      export const session: Koa.Middleware = (ctx, next) => { ctx.state.user = userOf(ctx.get("cookie")); return next(); };`,
    ),
    nextStep: "ctx.respond = false;",
  },
  NestJS: {
    dependencies: {
      "@nestjs/cli": "^12.0.0",
      "@nestjs/common": "^12.7.0",
      "@nestjs/core": "^12.7.0",
      "@nestjs/platform-express": "^12.6.0",
      "@types/express": "^5.0.0",
      "reflect-metadata": "^0.2.0",
      rxjs: "^7.8.0",
      ...TYPESCRIPT,
    },
    files: {
      "nest-cli.json": '{ "sourceRoot": "src" }',
      "tsconfig.json": tsconfig({
        ...COMPILED,
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
      }),
      "src/session.ts": `${USERS} import type { RequestHandler } from "express";
        declare global { namespace Express { interface Request { user?: User } } }
        export const session: RequestHandler = (req, _, next) => { req.user = userOf(req.headers.cookie); next(); };`,
    },
    lib: "src/lib",
    nextStep: 'app.use("/admin/settings", dialboard.node);',
    dev: "node_modules/.bin/nest start --watch",
    build: "node_modules/.bin/nest build",
    start: "node dist/main.js",
    // Once it has shut down, Nest sends itself the signal again.
    exit: "SIGTERM",
  },
  Hono: {
    ...plainServer({ hono: "^5.0.0", "@hono/node-server": "^2.1.0" }, ""),
    node: "22",
    nextStep: 'app.all("/admin/settings/*"',
  },
  "React Router": {
    node: "22",
    dependencies: {
      "@react-router/dev": "^8.5.0",
      "@react-router/node": "^8.5.0",
      "@react-router/serve": "^8.5.0",
      isbot: "^5.1.0",
      react: "^19.3.0",
      "react-dom": "^19.3.0",
      "react-router": "^8.5.0",
      vite: "^8.4.0",
    },
    files: {
      "tsconfig.json": '{ "compilerOptions": { "jsx": "react-jsx" } }',
      "vite.config.ts": `import { reactRouter } from "@react-router/dev/vite";
        export default { plugins: [reactRouter()] };`,
      "app/root.tsx": `import { Outlet } from "react-router";
        export default function Root() { return <html lang="en"><body><Outlet /></body></html>; }`,
      "app/session.ts": USERS,
    },
    lib: "app/lib",
    route: "app/routes/dialboard.ts",
    nextStep: 'route("admin/settings/*", "routes/dialboard.ts")',
    dev: "node_modules/.bin/react-router dev --host 127.0.0.1 --port PORT",
    build: "node_modules/.bin/react-router build",
    start: "node_modules/.bin/react-router-serve build/server/index.js",
  },
  SvelteKit: {
    node: "22",
    dependencies: {
      "@sveltejs/adapter-node": "^6.0.0",
      "@sveltejs/kit": "^3.5.0",
      "@sveltejs/vite-plugin-svelte": "^7.4.0",
      svelte: "^5.57.0",
      vite: "^8.4.0",
    },
    files: {
      "tsconfig.json": '{ "extends": "$app/tsconfig" }',
      "vite.config.ts": `import adapter from "@sveltejs/adapter-node";
        import { sveltekit } from "@sveltejs/kit/vite";
        export default { plugins: [sveltekit({ adapter: adapter() })] };`,
      "src/app.html":
        "<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>",
      "src/routes/+page.svelte": "<script>const { data } = $props();</script><h1>{data.title}</h1>",
      "src/hooks.server.ts": `${USERS} export async function handle({ event, resolve }) {
        event.locals.user = await currentUser(event.request); return resolve(event); }`,
    },
    lib: "src/lib",
    route: "src/routes/admin/settings/[...path]/+server.ts",
    nextStep: "Fill in identify in src/lib/dialboard.ts",
    dev: "node_modules/.bin/vite dev --host 127.0.0.1 --port PORT",
    build: "node_modules/.bin/vite build",
    start: "node build/index.js",
  },
  Nuxt: {
    node: "22",
    dependencies: { nuxt: "^4.7.0" },
    files: {
      "tsconfig.json": "{}",
      "app/app.vue": `<script setup>const { data } = await useFetch("/api/title");</script>
        <template><h1>{{ data }}</h1></template>`,
      "server/session.ts": USERS,
    },
    lib: "server/lib",
    route: "server/middleware/dialboard.ts",
    nextStep:
      'nitro: { moduleSideEffects: [fileURLToPath(new URL("server/lib", import.meta.url))] },',
    dev: "node_modules/.bin/nuxt dev --host 127.0.0.1 --port PORT",
    build: "node_modules/.bin/nuxt build",
    start: "node .output/server/index.mjs",
  },
};
