import { execFile, spawn } from "node:child_process";
import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "@playwright/test";
import { ROOT } from "../scripts/checkout.mjs";
import { writeProject } from "../scripts/launch.mjs";
import { button, PASSWORD, save } from "./support/board.ts";

const guide = readFileSync(join(ROOT, "docs/guide.md"), "utf8");
const examples = Object.fromEntries(
  [...guide.matchAll(/```ts\n(\/\/ (\S+).*?)```/gs)].map(([, code, file]) => [file, code]),
);
const { version: sqliteVersion } = JSON.parse(
  readFileSync(join(ROOT, "node_modules/better-sqlite3/package.json"), "utf8"),
);
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !/^(DIALBOARD_|PROJECT_ROOT|BASE_DIR|FORCE_COLOR|npm_config_(local_)?prefix)/.test(name),
  ),
);

test("the guide works from the packed file, outside the checkout", async ({ page }) => {
  test.setTimeout(900_000);
  const root = writeProject({ "package.json": "{}", ...examples });
  const run = async (program, args, cwd = root) =>
    (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
  const children = [];
  function start(program, args, more) {
    const child = spawn(join(root, "node_modules/.bin", program), args, {
      cwd: root,
      env: { ...env, ...more },
    });
    children.push(child);
    let output = "";
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => {
        output += text;
      });
    return () => output;
  }

  try {
    const packed = (
      await run("npm", ["pack", "--silent", "--pack-destination", root], ROOT)
    ).trim();
    await run(join(ROOT, "node_modules/.bin/publint"), ["run", packed, "--strict"]);
    // Compiling SQLite again would take minutes, so the checkout's binary stands in for that one step.
    await run("npm", [
      "install",
      "--ignore-scripts",
      "--prefer-offline",
      "--no-audit",
      `./${packed}`,
      `better-sqlite3@${sqliteVersion}`,
    ]);
    const binary = "node_modules/better-sqlite3/build/Release/better_sqlite3.node";
    cpSync(join(ROOT, binary), join(root, binary));

    await run("npx", ["dialboard", "init"]);
    await expect(run("npx", ["dialboard", "init"])).rejects.toThrow("is already there");
    expect(readFileSync(join(root, ".gitignore"), "utf8")).toBe(".dialboard/\n");
    await run("npx", ["jiti", "settings.test.mts"]);
    await run(join(ROOT, "node_modules/.bin/tsc"), [
      ..."--noEmit --strict --skipLibCheck --module esnext --moduleResolution bundler --target es2023 --allowImportingTsExtensions".split(
        " ",
      ),
      ...[
        "--types",
        "node",
        "--typeRoots",
        join(ROOT, "node_modules/@types"),
        ...Object.keys(examples),
      ],
    ]);

    const server = start("dialboard", ["start"], { PORT: "0" });
    await expect.poll(server, { timeout: 60_000 }).toContain("setup?token=");
    const link = /http\S+setup\?token=\S+/.exec(server())[0];
    const TOKEN = (
      await run(
        "npx",
        "dialboard token create --name app --role viewer --registry global".split(" "),
      )
    ).trim();
    const applications = [
      start("jiti", ["app.mts"]),
      start("jiti", ["remote.mts"], { TOKEN, DIALBOARD_URL: new URL(link).origin }),
    ];
    for (const output of applications)
      await expect.poll(output, { timeout: 60_000 }).toContain("Title: My site");

    await page.goto(link);
    await page.getByLabel("Email").fill("ada@example.com");
    await page.getByLabel("Password").fill(PASSWORD);
    await button(page, "Create admin").click();
    await page.getByRole("main").getByRole("link", { name: "Site settings" }).click();
    await expect(page.locator("[data-entry]")).toHaveCount(1);
    await page.getByLabel("Site title").fill("The Quay");
    await save(page);
    for (const output of applications) await expect.poll(output).toContain("Now: The Quay");
  } finally {
    for (const child of children) child.kill();
    rmSync(root, { recursive: true, force: true, maxRetries: 5 });
  }
});
