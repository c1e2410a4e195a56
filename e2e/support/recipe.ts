// Sets up and runs the recipes of docs/frameworks.md.
import { existsSync } from "node:fs";
import { expect } from "@playwright/test";
import { installNodeWithSqlite } from "../../scripts/other-node.mjs";
import { freePort } from "../../scripts/postgres.mjs";
import { save } from "./board.ts";
import { FRAMEWORKS } from "./frameworks.ts";
import { eventually, expectSettingsWork, manualFiles, visitorsOf } from "./host.ts";
import { signInAs, watchFaults } from "./mounted.ts";

/** Installs the framework, runs `init`, and adds the manual's files. */
export async function followRecipe(createHost, name) {
  const framework = FRAMEWORKS[name];
  const { dependencies, files, route } = framework;
  const recipe = manualFiles("frameworks.md", name);
  const node = framework.node && (await installNodeWithSqlite(framework.node));
  const manifest = JSON.stringify({ type: "module", dependencies });
  const host = createHost({ "package.json": manifest, ...files }, node);
  await host.install();

  expect(String(await host.run("npx dialboard init"))).toContain(framework.nextStep);
  expect(existsSync(host.path("lib"))).toBe(false);
  if (route) expect(host.read(route)).toBe(recipe[route]);
  host.write(recipe);
  return host;
}

/** Starts a server on a free port, and waits until both Dialboard and the home page answer. */
export async function serve(host, line, env = {}) {
  const PORT = String(await freePort());
  const ORIGIN = `http://127.0.0.1:${PORT}`;
  const server = host.start(line.replace("PORT", PORT), {
    PORT,
    HOST: "127.0.0.1",
    ORIGIN,
    ...env,
  });
  const visitors = await visitorsOf(PORT);
  await eventually(async () => (await fetch(ORIGIN)).status).toBe(200);
  return { server, visitors };
}

/** Reads, saves and refused saves, over HTTP and in the pages. Each title must be a new one. */
export async function expectRecipeWorks(page, visitors, lib, title) {
  await expectSettingsWork(visitors, title, `${lib}/definitions/settings.ts`);
  const invalid = await visitors.ada.change({ key: "general.title", value: "" });
  expect(invalid.status).toBe(422);

  const faults = watchFaults(page);
  await signInAs(page, visitors.origin, "1");
  await page.goto(`${visitors.origin}/admin/settings`);
  await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
  await page.getByLabel("Site title").fill(`${title}, from the page`);
  await save(page);
  expect(await visitors.page()).toContain(`${title}, from the page`);
  expect(faults).toEqual([]);
}
