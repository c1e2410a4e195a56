import { expect } from "@playwright/test";
import { build } from "esbuild";
import { ROOT } from "../scripts/checkout.mjs";
import { startPlatform } from "../test/platform.ts";
import { button, field } from "./support/board.ts";
import { BASE, test as base, signInAs } from "./support/mounted.ts";
import { PREFERENCES, storedFor } from "./support/preferences.ts";

const FORM = `<!doctype html><html lang="en"><title>Profile</title>
  <script type="module" src="${BASE}/element.js"></script><script src="/app.js" defer></script>
  <output></output><dialboard-form registry="user" section="mail"></dialboard-form>`;
const WATCHER = `import { createClient } from "dialboard/client";
  createClient({ url: "${BASE}" }).watch("user:mail.size", ({ value, error }) => {
    document.querySelector("output").append(error ?? value, ";");
  });`;

const test = base.extend({
  /** A host behind a platform's proxy. Its page has a form, and a client that lists what it sees. */
  behind: async ({ mount, page }, use) => {
    const started = [];
    await use(async (options) => {
      const stdin = { contents: WATCHER, resolveDir: ROOT };
      const { outputFiles } = await build({ stdin, bundle: true, write: false });
      const host = await mount(
        PREFERENCES,
        {},
        { "app.js": outputFiles[0].text, "form.html": FORM },
      );
      const platform = await startPlatform(host.origin, options);
      started.push(platform);
      await signInAs(page, platform.url, "operator");
      async function setSize(value) {
        const changes = [{ key: "mail.size", value }];
        expect((await host.send("PATCH", "/registries/user/values", { changes })).status).toBe(200);
      }
      return { platform, setSize };
    });
    for (const platform of started) platform.stop();
  },
});

test("where replies are buffered, forms, clients and pages poll", async ({ behind, page }) => {
  const { platform, setSize } = await behind({ buffers: true });
  await page.goto(`${platform.url}/form.html`);
  await page.waitForResponse(/events\?poll=true/);
  await setSize(30);
  await expect(field(page, "Page size")).toHaveValue("30");
  await expect(page.locator("output")).toHaveText("25;30;");

  await page.goto(`${platform.url}${BASE}/registries/user`);
  await page.waitForResponse(/events\?poll=true/);
  await setSize(40);
  await expect(field(page, "Page size")).toHaveValue("40");
  expect(platform.held()).toHaveLength(1);
});

test("when a stream ends, a page resumes it and reloads nothing", async ({ behind, page }) => {
  const { platform, setSize } = await behind();
  await page.goto(`${platform.url}/form.html`);
  await expect.poll(platform.openStreams).toBe(1);
  platform.endStreams();
  await setSize(30);
  await expect(field(page, "Page size")).toHaveValue("30");
  await expect(page.locator("output")).toHaveText("25;30;");

  await page.waitForTimeout(1000);
  platform.paths.length = 0;
  platform.endStreams();
  await expect.poll(platform.openStreams).toBe(1);
  await page.waitForTimeout(500);
  expect(platform.paths.filter((path) => path.includes("/values"))).toEqual([]);
});

base(
  "a member who has saved too much is told in their language, and keeps the draft",
  async ({ mount, page }) => {
    const host = await mount(
      PREFERENCES,
      {},
      { "form.html": FORM.replace("<dialboard-form", '$& locale="de"'), "app.js": "" },
    );
    await host.signIn("member");
    await page.goto(`${host.origin}/form.html`);
    const saveLarge = (n) =>
      page.request.patch(`${host.url}/api/v1/registries/user/values?owner=member`, {
        data: { changes: [{ key: "profile.name", value: `${n}`.padEnd(1_000_000) }] },
      });
    for (let n = 0; n < 11; n++) await expect(await saveLarge(n)).toBeOK();
    await field(page, "Page size").fill("50");
    await button(page, "Speichern").click();
    await expect(page.getByText(/zu viel geändert. Versuchen Sie es in 60 Minuten/)).toBeVisible();
    await expect(field(page, "Page size")).toHaveValue("50");
    expect(Object.keys(await storedFor(host, "member"))).toEqual(["profile.name"]);
  },
);
