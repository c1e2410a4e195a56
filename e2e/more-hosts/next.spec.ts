import { expect } from "@playwright/test";
import { freePort } from "../../scripts/postgres.mjs";
import { clientOf } from "../support/deployment.ts";
import {
  eventually,
  exampleFiles,
  expectPagesWork,
  guideFiles,
  test,
  withoutDialboard,
} from "../support/host.ts";
import { deploy, develop, expectPluginsWork } from "../support/next-host.ts";

const inSrc = (files) =>
  Object.fromEntries(
    Object.entries(files).map(([path, text]) => [path.replace(/^(app|lib)\//, "src/$1/"), text]),
  );

test("Next 15 works on webpack, with a src folder", async ({ createHost, page }) => {
  const guide = guideFiles("In Next");
  const host = createHost(inSrc(withoutDialboard(exampleFiles("next"), guide)));
  host.write({ "next.config.mjs": 'export default { output: "standalone" };' });
  host.edit("tsconfig.json", '"./*"', '"./src/*"');
  host.edit("package.json", /"next": "16[^"]*"/, '"next": "^15.5.0"');
  await host.install();
  expect(String(await host.run("npx dialboard init"))).toContain("Wrote src/app/admin/settings");

  await develop(host, inSrc(guide), "src/lib");
  const visitors = await deploy(host, createHost({}), { lib: "src/lib" });
  await expectPluginsWork(visitors, "src/lib");
  await expectPagesWork(page, visitors);
});

test("Next 16 works with the package marked external, so that each layer declares again", async ({
  createHost,
}) => {
  const all = guideFiles("In Next");
  const host = createHost(withoutDialboard(exampleFiles("next"), all));
  // Next can't render the components of an external package, which gets another copy of React.
  const guide = Object.fromEntries(
    Object.entries(all).filter(([path]) => !/profile|articles/.test(path)),
  );
  host.edit("next.config.mjs", "output:", 'serverExternalPackages: ["dialboard"], output:');
  await host.install();
  await host.run("npx dialboard init");

  await develop(host, guide);
  await expectPluginsWork(await deploy(host, createHost({})));
});

test("Next's own basePath can be a part of Dialboard's", async ({ createHost, page }) => {
  const guide = guideFiles("In Next");
  const host = createHost(withoutDialboard(exampleFiles("next"), guide));
  host.edit("next.config.mjs", "output:", 'basePath: "/portal", output:');
  await host.install();
  await host.run("npx dialboard init");
  host.write(guide);
  host.edit("lib/dialboard.ts", '"/admin/settings"', '"/portal/admin/settings"');

  const port = await freePort();
  host.start(`node_modules/.bin/next dev -H 127.0.0.1 -p ${port}`);
  const ada = clientOf(`http://127.0.0.1:${port}/portal/admin/settings`, { cookie: "user=1" });
  await eventually(() => ada.get("/openapi.json").then(({ body }) => body.servers, String)).toEqual(
    [{ url: "/portal/admin/settings" }],
  );
  expect((await ada.change({ key: "general.title", value: "New" })).status).toBe(200);
  await page.goto(`http://127.0.0.1:${port}/portal/login?user=1`);
  await page.goto(`http://127.0.0.1:${port}/portal/admin/settings`);
  await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
  await expect(page.getByLabel("Site title")).toHaveValue("New");
});
