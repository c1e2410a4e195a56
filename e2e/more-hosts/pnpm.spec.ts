import { existsSync } from "node:fs";
import { expect } from "@playwright/test";
import { freePort } from "../../scripts/postgres.mjs";
import {
  exampleFiles,
  expectSettingsWork,
  guideFiles,
  test,
  visitorsOf,
  withoutDialboard,
} from "../support/host.ts";
import { deploy } from "../support/next-host.ts";

const PNPM = "npx --yes pnpm@10";

/** A workspace with the Next example in apps/web. Nothing in it depends on zod. */
async function createWorkspace(createHost, next) {
  const guide = guideFiles("In Next");
  const workspace = createHost({
    "package.json": '{ "private": true }',
    "pnpm-workspace.yaml": "packages: [apps/*, packages/*]\n",
  });
  const web = workspace.at("apps/web");
  web.write(withoutDialboard(exampleFiles("next"), guide));
  if (next) {
    web.edit("package.json", /"next": "16[^"]*"/, `"next": "${next}"`);
    web.write({ "next.config.mjs": 'export default { output: "standalone" };' });
  }
  web.addDialboard(({ overrides, ...manifest }) => {
    workspace.write({ "package.json": JSON.stringify({ private: true, pnpm: { overrides } }) });
    return manifest;
  });
  await workspace.run(`${PNPM} install --prefer-offline --no-frozen-lockfile`);
  return { workspace, web, guide };
}

for (const [name, next] of [["16"], ["15", "^15.5.0"]]) {
  test(`Next ${name} works in a pnpm workspace`, async ({ createHost }) => {
    const { workspace, web, guide } = await createWorkspace(createHost, next);
    await web.run("npx dialboard init");
    web.write(guide);
    await expect(web.run("npx dialboard token create --name a --role viewer")).rejects.toThrow(
      /\ndialboard: better-sqlite3 has not been built.*"pnpm approve-builds".*\n*$/,
    );
    web.addSqliteBinary();
    if (next) {
      const port = await freePort();
      const server = web.start(`node_modules/.bin/next dev -H 127.0.0.1 -p ${port}`);
      await expectSettingsWork(
        await visitorsOf(port),
        "In development",
        "lib/definitions/settings.ts",
      );
      await server.stop();
      // The guide asks for this before a standalone build by webpack.
      await web.run(`${PNPM} add --prefer-offline better-sqlite3@12`);
      web.addSqliteBinary();
    }
    await deploy(web, createHost({}), { workspace, app: "apps/web" });
  });
}

test("an application finds definitions and data at the root of its workspace", async ({
  createHost,
}) => {
  const { workspace, web, guide } = await createWorkspace(createHost);
  web.addSqliteBinary();
  await web.run("npx dialboard init");
  web.write(guide);
  const config = {
    patterns: ["apps/web/lib/settings/*.ts"],
    generated: "apps/web/lib/dialboard.generated.ts",
  };
  await web.run("mv lib/definitions lib/settings");

  web.edit("app/page.tsx", "lib/definitions", "lib/settings");
  workspace.write({ "dialboard.config.mjs": `export default ${JSON.stringify(config)};` });
  await web.run("npx dialboard generate");

  const port = await freePort();
  web.start(`node_modules/.bin/next dev -H 127.0.0.1 -p ${port}`);
  const visitors = await visitorsOf(port);
  await expectSettingsWork(visitors, "Shared", "apps/web/lib/settings/settings.ts");
  web.write({
    "read.mjs": `import { openSettings } from "dialboard";
      console.log(await (await openSettings()).get({ registry: "global", key: "general.title" }));`,
  });
  expect(String(await web.run("node read.mjs"))).toBe("Shared\n");
  expect([workspace, web].map((each) => existsSync(each.path(".dialboard")))).toEqual([
    true,
    false,
  ]);
});
