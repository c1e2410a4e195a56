import { pathToFileURL } from "node:url";
import { expect } from "@playwright/test";
import { ROOT } from "../../scripts/checkout.mjs";
import { freePort } from "../../scripts/postgres.mjs";
import { exampleFiles, expectPagesWork, test, visitorsOf } from "../support/host.ts";

test("an install from a git URL builds the package, with its pages and forms", async ({
  createHost,
  page,
}) => {
  const host = createHost(exampleFiles("express"));
  // This is the last commit, so changes that are not committed are not tested.
  host.edit("package.json", /file:[^"]+/, `git+${pathToFileURL(ROOT)}`);
  await host.run("npm install --prefer-offline --no-audit --no-fund");
  expect(host.read("node_modules/dialboard/dist/forms.css")).toContain(".dialboard-form");
  await host.run("npm run build");

  const port = await freePort();
  host.start("node dist/main.js", { PORT: String(port) });
  await expectPagesWork(page, await visitorsOf(port));
});
