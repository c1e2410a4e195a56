import { existsSync, rmSync } from "node:fs";
import { expect } from "@playwright/test";
import { freePort } from "../../scripts/postgres.mjs";
import {
  exampleFiles,
  expectPagesWork,
  expectSettingsWork,
  guideFiles,
  test,
  visitorsOf,
  withoutDialboard,
} from "../support/host.ts";

test("compiled CommonJS Express works with zod 3, and under Jest", async ({ createHost, page }) => {
  const [example, guide] = [exampleFiles("express"), guideFiles("In Express")];
  const host = createHost(withoutDialboard(example, guide));
  await host.install();
  expect(String(await host.run("npx dialboard init"))).toContain(
    'app.use("/admin/settings", dialboard.node)',
  );
  host.write(guide);
  for (const [path, text] of Object.entries(example))
    if (path !== "package.json") expect(host.read(path), path).toBe(text);

  host.write({
    "src/discovery.test.ts": `import { openSettings } from "dialboard";
      import { siteTitle } from "./lib/definitions/settings";
      test("openSettings discovers under Jest", async () => {
        const settings = await openSettings({ inMemory: true });
        expect(await settings.get(siteTitle)).toBe("My site");
        await settings.close();
      });`,
  });
  const [{ stderr }] = await Promise.all([host.run("npm test -- -i"), host.run("npm run build")]);
  expect(stderr).toContain("2 passed, 2 total");
  expect(existsSync(host.path(".dialboard"))).toBe(false);
  const token = (await host.run("npx dialboard token create --name deploy --role operator")).trim();

  rmSync(host.path("src"), { recursive: true });
  const port = await freePort();
  host.start("node dist/main.js", { PORT: String(port) });
  const visitors = await visitorsOf(port);
  await expectSettingsWork(visitors, "The Quay", "src/lib/definitions/settings.ts");
  await visitors
    .as({ authorization: `Bearer ${token}` })
    .change({ key: "general.title", value: "By token" });
  expect(await visitors.page()).toBe("By token");
  await expectPagesWork(page, visitors);
});
