// Playwright switches the back/forward cache off, so this file has a browser of its own.
import { expect } from "@playwright/test";
import { findChromium } from "../scripts/chromium.mjs";
import { CHROMIUM_ARGS } from "../scripts/launch.mjs";
import { field } from "./support/board.ts";
import { BASE, test } from "./support/mounted.ts";
import { PREFERENCES } from "./support/preferences.ts";

test.use({
  launchOptions: {
    executablePath: await findChromium(),
    args: CHROMIUM_ARGS,
    ignoreDefaultArgs: ["--disable-back-forward-cache"],
  },
});

const HTML = `<!doctype html><html lang="en"><title>Profile</title>
  <script type="module" src="${BASE}/element.js"></script>
  <dialboard-form registry="user" keys="mail.size"></dialboard-form>`;

/** Playwright can't look into a restored page, so the page notes what each of its frames shows. */
function noteWhatIsShown() {
  // As over plain HTTP. A lock would keep the page out of the cache.
  delete Navigator.prototype.locks;
  const shown = new Set();
  function note() {
    const input = document.querySelector("input");
    if (input?.checkVisibility({ visibilityProperty: true })) shown.add(input.value);
    localStorage.shownAfterBack = [...shown].join();
    requestAnimationFrame(note);
  }
  addEventListener("pageshow", ({ persisted }) => persisted && note());
}

test("a form from the back/forward cache never shows the last person's values", async ({
  mount,
  page,
  context,
}) => {
  const host = await mount(PREFERENCES, {}, { "page.html": HTML });
  const changes = [{ key: "mail.size", value: 61 }];
  await host.send("PATCH", "/registries/user/values?owner=operator", { changes });
  const observer = await context.newPage();
  await observer.goto(`${host.origin}/observer`);
  await page.bringToFront();
  await page.addInitScript(noteWhatIsShown);
  await host.signIn("operator");
  await page.goto(`${host.origin}/page.html`);
  await expect(field(page, "Page size")).toHaveValue("61");

  await page.goto(`${host.origin}/logout`);
  await host.signIn("member");
  await page.evaluate(() => history.back());
  await expect.poll(() => observer.evaluate(() => localStorage.shownAfterBack)).toBe("25");
});
