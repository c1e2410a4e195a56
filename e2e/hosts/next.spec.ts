import { expect } from "@playwright/test";
import {
  exampleFiles,
  expectPagesWork,
  guideFiles,
  test,
  withoutDialboard,
} from "../support/host.ts";
import {
  deploy,
  develop,
  expectLiveSetting,
  expectPluginsWork,
  scriptSizes,
} from "../support/next-host.ts";

test("Next 16 works in development across edits, and as standalone output", async ({
  createHost,
  page,
}) => {
  const [example, guide] = [exampleFiles("next"), guideFiles("In Next")];
  const host = createHost(withoutDialboard(example, guide));
  await host.install();
  expect(String(await host.run("npx dialboard init"))).toContain(
    "Fill in identify in lib/dialboard.ts",
  );
  for (const [path, text] of Object.entries(example))
    if (path !== "package.json") expect(guide[path] ?? host.read(path), path).toBe(text);

  await develop(host, guide);
  const visitors = await deploy(host, createHost({}));
  await expectPluginsWork(visitors);
  await expectPagesWork(page, visitors);
  await expectLiveSetting(page, visitors);
  const { withForm, without } = await scriptSizes(page, visitors.origin);
  expect(withForm - without).toBeLessThanOrEqual(130_000);
});
