// What a Next application does with Dialboard, from `init` to a deployment.

import { execFileSync } from "node:child_process";
import {
  constants,
  existsSync,
  lstatSync,
  readdirSync,
  readlinkSync,
  renameSync,
  rmSync,
} from "node:fs";
import { expect } from "@playwright/test";
import { freePort } from "../../scripts/postgres.mjs";
import { eventually, expectSettingsWork, visitorsOf } from "./host.ts";

/** How often the processes of a group have the database open for writing, which each pool has once. It needs Linux. */
function countDatabaseHandles(group) {
  const pids = String(execFileSync("pgrep", ["-g", String(group)])).match(/\d+/g);
  const targetOf = (link) => (existsSync(link) ? readlinkSync(link) : "");
  return pids
    .flatMap((pid) => readdirSync(`/proc/${pid}/fd`).map((fd) => `/proc/${pid}/fd/${fd}`))
    .filter(
      (link) => targetOf(link).endsWith("dialboard.db") && lstatSync(link).mode & constants.S_IWUSR,
    ).length;
}

const entryFile = (name, value) => `import { globalSettings, z } from "dialboard";
  globalSettings.entry("${name}", { schema: z.int(), default: ${value} });`;

const pluginFiles = (lib) => ({
  [`${lib}/definitions/payments.ts`]: `import { defineRegistry, field, globalSettings } from "dialboard";
    export class Payment { constructor(readonly fee: number) {} }
    export const payments = defineRegistry<Payment>("payments", { load: { patterns: ["${lib}/plugins/*.ts"] } });
    export const provider = globalSettings.entry("provider", { schema: field.pick(payments), default: "card" });`,
  [`${lib}/plugins/card.ts`]: `import { Payment, payments } from "@/lib/definitions/payments";
    payments.register("card", new Payment(3));`,
  [`${lib}/../app/discovered/route.ts`]: `import { openSettings } from "dialboard";
    export async function GET() {
      const settings = await openSettings({ inMemory: true });
      return Response.json(await settings.get({ registry: "global", key: "other" }));
    }`,
  [`${lib}/../app/fee/route.ts`]: `import { Payment, payments, provider } from "@/lib/definitions/payments";
    import { dialboard } from "@/lib/dialboard";
    export async function GET() {
      const picked = await dialboard.settings.get(provider);
      return Response.json([picked.fee, payments.keys(), payments.get("card") instanceof Payment]);
    }`,
});
const FEE = '[3,["card"],true]';

/** `next dev`, from the files of `init` to those of the guide, and then across edits. */
export async function develop(host, guide, lib = "lib") {
  const port = await freePort();
  const server = host.start(`node_modules/.bin/next dev -H 127.0.0.1 -p ${port}`);
  const visitors = await visitorsOf(port);
  const { ada, page } = visitors;
  expect((await ada.get("/me")).status).toBe(401);
  host.write(guide);
  await eventually(async () => (await ada.get("/me")).body.name).toBe("Ada");
  await eventually(page).toContain("My site");

  const settings = `${lib}/definitions/settings.ts`;
  for (let edit = 1; edit <= 10; edit++) {
    host.edit(settings, /My site[ \d]*/, `My site ${edit}`);
    await eventually(async () => (await ada.read("general.title")).value).toBe(`My site ${edit}`);
    if (edit % 3 === 1) await eventually(page).toContain(`My site ${edit}`);
  }
  host.edit(`${lib}/../app/page.tsx`, "<h1>", "<h1>Saved ");
  await eventually(page).toContain("Saved");
  if (process.platform === "linux") expect(countDatabaseHandles(server.pid)).toBe(1);
  await expectSettingsWork(visitors, "In development", settings);

  const [a, b] = ["a", "b"].map((name) => `${lib}/definitions/${name}.ts`);
  host.write({ ...pluginFiles(lib), [a]: entryFile("moving", 1), [b]: entryFile("other", 2) });
  await expect(host.run("npx dialboard check")).rejects.toThrow("This file is stale");
  await host.run("npx dialboard generate");
  await eventually(() => page("/fee")).toBe(FEE);
  expect(await page("/discovered")).toBe("2");
  const defaults = async () => {
    const { entries = [] } = (await ada.get("/registries/global")).body;
    return Object.fromEntries(
      entries
        .filter(({ key }) => !/title|provider/.test(key))
        .map((each) => [each.key, each.default]),
    );
  };
  await eventually(defaults).toEqual({ moving: 1, other: 2 });

  // A key is in two files for a while, and then only in the second.
  host.write({ [b]: entryFile("moving", 3) });
  await eventually(
    async () => JSON.stringify((await ada.get("/overview")).body) + server.output(),
  ).toMatch(/is declared in .* and again in/);
  host.write({ [a]: entryFile("renamed", 4) });
  await eventually(defaults).toEqual({ moving: 3, renamed: 4 });
  rmSync(host.path(a));
  await host.run("npx dialboard generate");
  await eventually(defaults).toEqual({ moving: 3 });
  expect((await ada.get("/overview")).body.problems).toEqual([]);
  await server.stop();
}

/** `next build`, and its standalone output in another folder, with the sources gone. */
export async function deploy(host, elsewhere, { lib = "lib", workspace = host, app = "." } = {}) {
  for (const folder of [".dialboard", ".next"])
    rmSync(host.path(folder), { recursive: true, force: true });
  const built = await host.run("node_modules/.bin/next build");
  expect(built + built.stderr).not.toMatch(/warning|critical dependency/i);
  expect([host, workspace].map((each) => existsSync(each.path(".dialboard")))).toEqual([
    false,
    false,
  ]);

  // Next leaves this copy to the deployment.
  renameSync(host.path(".next/static"), host.path(".next/standalone", app, ".next/static"));
  renameSync(host.path(".next/standalone"), elsewhere.path("site"));
  rmSync(workspace.root, { recursive: true });
  const site = elsewhere.at(`site/${app}`);
  expect(existsSync(site.path(lib))).toBe(false);
  const port = await freePort();
  site.start("node server.js", { PORT: String(port), HOSTNAME: "127.0.0.1" });
  const visitors = await visitorsOf(port);
  await expectSettingsWork(visitors, "In production", `${lib}/definitions/settings.ts`);
  return visitors;
}

export async function expectPluginsWork({ page, ada }, lib = "lib") {
  expect(await page("/fee")).toBe(FEE);
  expect((await ada.get("/registries/payments")).body.entries).toMatchObject([
    { key: "card", file: `${lib}/plugins/card.ts` },
  ]);
}

/** `useSetting`, for whoever is signed in, whose page size is 60. */
export async function expectLiveSetting(page, { origin, ada }) {
  const [reply] = await Promise.all([
    page.goto(`${origin}/articles`),
    page.waitForResponse("**/values?owner=2"),
  ]);
  expect(await reply.text()).toContain("Showing 60 articles");
  await ada.send("PATCH", "/registries/user/values?owner=2", {
    changes: [{ key: "page_size", value: 70 }],
  });
  await expect(page.getByText("Showing 70 articles")).toBeVisible();
}

/** The bytes of compressed script on the profile page, and on a page without the form. */
export async function scriptSizes(page, origin) {
  async function sizeOf(path, ready) {
    await page.goto(origin + path);
    await expect(page.locator(ready)).toBeVisible();
    const loaded = await page.evaluate(() =>
      performance.getEntriesByType("resource").map((each) => each.toJSON()),
    );
    return loaded.reduce(
      (sum, { name, encodedBodySize }) => sum + (name.endsWith(".js") ? encodedBodySize : 0),
      0,
    );
  }
  const sizes = {
    withForm: await sizeOf("/profile", "[data-entry]"),
    without: await sizeOf("/", "h1"),
  };
  expect(sizes.withForm).toBeGreaterThan(sizes.without);
  console.log(`<SettingsForm> adds ${sizes.withForm - sizes.without} bytes of compressed script.`);
  return sizes;
}
