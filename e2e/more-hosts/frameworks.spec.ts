import { expect } from "@playwright/test";
import { FRAMEWORKS } from "../support/frameworks.ts";
import { expectSettingsWork, test } from "../support/host.ts";
import { expectRecipeWorks, followRecipe, serve } from "../support/recipe.ts";
import { expectReloadsFollowed } from "../support/vite-reloads.ts";

const PRODUCTION = { NODE_ENV: "production" };

/** Builds the application again, after a change to how it mounts or bundles Dialboard. */
async function expectVariantWorks(host, { build, start, lib }) {
  await host.run(build);
  const { server, visitors } = await serve(host, start, PRODUCTION);
  await expectSettingsWork(visitors, "Variant", `${lib}/definitions/settings.ts`);
  expect((await visitors.ada.change({ key: "general.title", value: "" })).status).toBe(422);
  const page = await fetch(`${visitors.origin}/admin/settings`, { headers: visitors.ada.sent });
  expect([page.status, await page.text()]).toEqual([200, expect.stringContaining("<html")]);
  await server.stop();
}

/** The other ways that the manual names. They use the recipe's installation. */
const VARIANTS = {
  async Koa(host, framework) {
    host.write({ "src/koa-mount.d.ts": 'declare module "koa-mount";' });
    host.edit("src/main.ts", /^/, 'import mount from "koa-mount";');
    host.edit(
      "src/main.ts",
      /app.use\(\(ctx, next\).*?next\(\);(.*?\n})\);/s,
      'app.use(mount("/admin/settings", (ctx: Koa.Context) => {$1));',
    );
    await expectVariantWorks(host, framework);
  },
  async NestJS(host, framework) {
    host.edit("src/main.ts", 'app.use("/admin/settings", dialboard.node);', "");
    host.edit(
      "src/app.module.ts",
      "beforeApplicationShutdown() {",
      `configure(consumer: import("@nestjs/common").MiddlewareConsumer) {
        consumer.apply(dialboard.node).forRoutes("admin/settings{/*path}");
      } $&`,
    );
    await expectVariantWorks(host, framework);
  },
  async "React Router"(host, framework) {
    host.edit("vite.config.ts", "plugins:", 'ssr: { noExternal: ["dialboard"] }, plugins:');
    await expectVariantWorks(host, framework);
    const { server, visitors } = await serve(host, framework.dev);
    await expectSettingsWork(visitors, "Inside Vite", "app/lib/definitions/settings.ts");
    await server.stop();

    host.edit("vite.config.ts", '["dialboard"]', "true");
    await expectVariantWorks(host, framework);
  },
  async SvelteKit(host, framework) {
    host.edit("package.json", '"dependencies"', '"devDependencies"');
    await expectVariantWorks(host, framework);
    await expectReloadsFollowed(host, (await serve(host, framework.dev)).visitors);
  },
};

for (const [name, framework] of Object.entries(FRAMEWORKS)) {
  test(`the recipe for ${name} works`, async ({ createHost, page }) => {
    const host = await test.step("install", () => followRecipe(createHost, name));

    await test.step("in development", async () => {
      const { server, visitors } = await serve(host, framework.dev);
      await expectRecipeWorks(page, visitors, framework.lib, "Developed");
      await visitors.ada.listen();
      // To the whole group, as a terminal does, since the server is a child of the watcher.
      process.kill(-server.pid, "SIGTERM");
      await expect.poll(server.exit).toBeDefined();
      await page.goto("about:blank");
    });

    await test.step("in production", async () => {
      await host.run(framework.build);
      const { server, visitors } = await serve(host, framework.start, PRODUCTION);
      await expectRecipeWorks(page, visitors, framework.lib, "Built");
      const { ended } = await visitors.ada.listen();
      process.kill(server.pid, "SIGTERM");
      await expect.poll(server.exit).toBe(framework.exit ?? 0);
      // Rejects if the signal killed the process before it had ended the stream.
      await ended;
    });

    await test.step("in other ways", () => VARIANTS[name]?.(host, framework));
  });
}
