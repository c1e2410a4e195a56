// What `dialboard init` knows about each framework. docs/frameworks.md has the whole recipes.
import { dependsOn } from "./import-style.ts";
import * as templates from "./templates.ts";

const { BASE_PATH } = templates;

type HasPath = (path: string) => boolean;

export interface Framework {
  /** The package by which it is recognised. */
  package: string;
  /** The folder of the server's code, if that is not `src` where there is one, and else the root. */
  codeFolder?(has: HasPath): string;
  /** The parameters of `identify` in the example, and how it finds the user. */
  identify: templates.IdentifyExample;
  /** The file that mounts Dialboard. Its path is inside the code folder, and has no extension. */
  route?: { path: string; text(dialboard: string, isTypeScript: boolean): string };
  /** What is left to do by hand, given the paths of the files that were written. */
  steps(files: { dialboard: string; ext: string }): string[];
}

const FROM_REQUEST = { parameters: "request", user: "await currentUser(request)" };
const FROM_REQ = { parameters: "request, req", user: "req.user" };

const mountWith =
  (line: string): Framework["steps"] =>
  ({ dialboard }) => [
    `Import dialboard from ${dialboard}, and add this after your sign-in middleware:`,
    `  ${line}`,
  ];
const AS_MIDDLEWARE = mountWith(`app.use("${BASE_PATH}", dialboard.node);`);

/** The first that matches counts, so one that runs on another comes before it. */
const FRAMEWORKS: Framework[] = [
  {
    package: "next",
    // Next ignores `src` if its routes are in the root.
    codeFolder: (has) => (has("src") && !has("app") && !has("pages") ? "src" : "."),
    identify: FROM_REQUEST,
    route: { path: `app${BASE_PATH}/[[...path]]/route`, text: templates.nextRoute },
    steps: () => [],
  },
  {
    package: "nuxt",
    codeFolder: (has) => (has("src/server") ? "src/server" : "server"),
    identify: FROM_REQUEST,
    route: { path: "middleware/dialboard", text: templates.nuxtMiddleware },
    steps: ({ dialboard }) => [
      "Add this to nuxt.config, or the build will leave out your definitions:",
      `  nitro: { moduleSideEffects: [fileURLToPath(new URL("${dialboard.replace(/\/[^/]+$/, "")}", import.meta.url))] },`,
      'It needs: import { fileURLToPath } from "node:url";',
    ],
  },
  {
    package: "@sveltejs/kit",
    codeFolder: () => "src",
    identify: FROM_REQUEST,
    route: { path: `routes${BASE_PATH}/[...path]/+server`, text: templates.svelteKitRoute },
    steps: () => [],
  },
  {
    package: "@react-router/dev",
    codeFolder: (has) => ["app", "src/app", "src"].find(has) ?? "app",
    identify: FROM_REQUEST,
    route: { path: "routes/dialboard", text: templates.reactRouterRoute },
    steps: ({ ext }) => [
      `Add this to the list in routes.${ext}:`,
      `  route("${BASE_PATH.slice(1)}/*", "routes/dialboard.${ext}"),`,
    ],
  },
  { package: "@nestjs/core", identify: FROM_REQ, steps: AS_MIDDLEWARE },
  { package: "express", identify: FROM_REQ, steps: AS_MIDDLEWARE },
  { package: "fastify", identify: FROM_REQ, steps: mountWith("app.register(dialboard.fastify);") },
  {
    package: "koa",
    identify: FROM_REQUEST,
    steps: ({ dialboard }) => [
      `Import dialboard from ${dialboard}, and add this before your body parser:`,
      "  app.use((ctx, next) => {",
      `    if (!\`\${ctx.path}/\`.startsWith("${BASE_PATH}/")) return next();`,
      "    ctx.respond = false;",
      "    dialboard.node(ctx.req, ctx.res);",
      "  });",
    ],
  },
  {
    package: "hono",
    identify: FROM_REQUEST,
    steps: mountWith(`app.all("${BASE_PATH}/*", (c) => dialboard.fetch(c.req.raw));`),
  },
];

export const frameworkOf = (root: string) =>
  FRAMEWORKS.find((framework) => dependsOn(root, framework.package));
