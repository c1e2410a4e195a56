import { expect } from "@playwright/test";
import { exampleFiles, guideFiles, test, withoutDialboard } from "../support/host.ts";
import { deploy, develop, expectPluginsWork } from "../support/next-host.ts";

test("Next 16 works in development across edits, and as standalone output", async ({
  createHost,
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
  await expectPluginsWork(await deploy(host, createHost({})));
});
