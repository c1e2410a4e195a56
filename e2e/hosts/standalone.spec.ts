import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { ROOT } from "../../scripts/checkout.mjs";
import { button, PASSWORD, save } from "../support/board.ts";
import { eventually, guideFiles, test } from "../support/host.ts";

const TSC_OPTIONS =
  "--noEmit --skipLibCheck --module esnext --moduleResolution bundler --target es2023 --allowImportingTsExtensions --types node";

test("a plain project runs Dialboard as a server of its own", async ({ page, createHost }) => {
  const guide = guideFiles("As a server of its own", "Read from another service");
  const host = createHost({ "package.json": "{}", ...guide });
  await host.run([join(ROOT, "node_modules/.bin/publint"), "run", host.packed, "--strict"]);
  await host.install();
  const installed = readdirSync(host.path("node_modules"));
  expect(installed.filter((name) => /^(next|react|react-dom)$/.test(name))).toEqual([]);
  expect(Number.parseInt(await host.run("du -sm node_modules"), 10)).toBeLessThanOrEqual(120);

  await host.run("npx dialboard init");
  await expect(host.run("npx dialboard init")).rejects.toThrow("is already there");
  expect(host.read(".gitignore")).toBe(".dialboard/\n");
  await host.run("npx jiti settings.test.mts");
  for (const strict of ["true", "false"]) {
    await host.run([
      ...[join(ROOT, "node_modules/.bin/tsc"), ...TSC_OPTIONS.split(" "), "--strict", strict],
      ...["--typeRoots", join(ROOT, "node_modules/@types"), ...Object.keys(guide)],
    ]);
  }

  const server = host.start("node_modules/.bin/dialboard start", { PORT: "0" });
  await eventually(server.output).toContain("setup?token=");
  const link = /http\S+setup\?token=\S+/.exec(server.output())[0];
  const TOKEN = (
    await host.run("npx dialboard token create --name app --role viewer --registry global")
  ).trim();
  const applications = [
    host.start("node_modules/.bin/jiti app.mts"),
    host.start("node_modules/.bin/jiti remote.mts", { TOKEN, DIALBOARD_URL: new URL(link).origin }),
  ];
  for (const { output } of applications) await eventually(output).toContain("Title: My site");

  await page.goto(link);
  await page.getByLabel("Email").fill("ada@example.com");
  await page.getByLabel("Password").fill(PASSWORD);
  await button(page, "Create admin").click();
  await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
  await expect(page.locator("[data-entry]")).toHaveCount(1);
  await page.getByLabel("Site title").fill("The Quay");
  await save(page);
  for (const { output } of applications) await eventually(output).toContain("Now: The Quay");
});
