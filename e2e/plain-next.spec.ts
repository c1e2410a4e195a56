import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { ROOT } from "../scripts/checkout.mjs";
import { freePort } from "../scripts/postgres.mjs";
import { button, PASSWORD, save } from "./support/board.ts";
import { test } from "./support/deployment.ts";
import { watchFaults } from "./support/mounted.ts";
import { PREFERENCES } from "./support/preferences.ts";

test("a plain next start serves the pages, the API and the files", async ({ deploy, page }) => {
  const { env, run } = await deploy("SQLite", PREFERENCES);
  const next = join(ROOT, "node_modules/next/dist/bin/next");
  const child = spawn(
    process.execPath,
    [next, "start", "-H", "127.0.0.1", "-p", String(await freePort())],
    {
      cwd: ROOT,
      env: { ...env, PATH: process.env.PATH, NEXT_TELEMETRY_DISABLED: "1" },
    },
  );
  const closed = once(child, "close");
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (text) => {
      output += text;
    });
  try {
    await expect.poll(() => output, { timeout: 60_000 }).toContain("setup?token=");
    const faults = watchFaults(page);
    const reply = await page.goto(/http\S+setup\S+/.exec(output)[0]);
    expect(reply.headers()["content-security-policy"]).toMatch(/script-src 'self' 'nonce-[^']+';/);
    await page.getByLabel("Email").fill("ada@example.com");
    await page.getByLabel("Password").fill(PASSWORD);
    await button(page, "Create admin").click();
    await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
    await page.getByLabel("Site title").fill("Mine");
    await save(page);
    expect((await run("get global title")).stdout).toContain("Mine");
    await run("set global title Theirs");
    await expect(page.getByLabel("Site title")).toHaveValue("Theirs");
    const read = async (path) => (await page.request.get(new URL(path, page.url()).href)).text();
    expect(await read("/icon.svg")).toContain("<svg");
    expect(await read("/element.js")).toContain("dialboard-form");
    expect(faults).toEqual([]);
  } finally {
    child.kill("SIGKILL");
    await closed;
  }
});
