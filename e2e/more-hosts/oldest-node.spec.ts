import { expect } from "@playwright/test";
import { installNode } from "../../scripts/other-node.mjs";
import { test } from "../support/host.ts";

const PROGRAM = `import { globalSettings, openSettings, z } from "dialboard";
  import { createClient } from "dialboard/client";
  import { createDialboard } from "dialboard/server";

  const size = globalSettings.entry("size", { schema: z.int(), default: 1 });
  async function main() {
    const dialboard = createDialboard();
    await dialboard.settings.set(size, 2);
    const body = JSON.stringify({ email: "a@example.com", password: "wrong password" });
    const signIn = await dialboard.fetch(new Request("http://a/api/auth/sign-in/email", { method: "POST", body }));
    const title = await (await openSettings()).get({ registry: "global", key: "general.title" });
    const value: number = await dialboard.settings.get(size);
    console.log(process.version, value, signIn.status, title, typeof createClient);
  }
  main();`;

test("CommonJS with module node16 type-checks, and runs on Node 20.9", async ({ createHost }) => {
  const { node } = await installNode("20.9.0");
  const devDependencies = { typescript: "~5.4.5", "@types/node": "~20.11.0" };
  const host = createHost({
    "package.json": JSON.stringify({ devDependencies }),
    "main.ts": PROGRAM,
  });
  await host.install();
  for (const command of ["init", "check"])
    await host.run([node, "node_modules/.bin/dialboard", command]);
  await host.run("npx tsc --strict --skipLibCheck --target es2022 --module node16 main.ts");
  expect(String(await host.run([node, "main.js"]))).toBe("v20.9.0 2 401 My site function\n");
});
