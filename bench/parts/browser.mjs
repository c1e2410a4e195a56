// Typing and loading, beside stock rjsf on a bare Next page, and each page's JavaScript.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startStockApp } from "../baselines/stock-app.mjs";
import { openBrowser, TEXT_BOX, timeToInput } from "../browser.mjs";
import { figure, medians, ratio, table } from "../report.mjs";
import { createProject } from "../stage.mjs";

const TYPED = "the quick brown fox jumps over it";
const PAGES = [
  "/sign-in",
  "/",
  "/registries/global",
  "/registries/global/s0.e2",
  "/history",
  "/accounts",
];

/**
 * Script time for each key, with whatever is put off until the typing pauses.
 * @param {import("../browser.mjs").Page} page
 * @param {string} url
 * @param {string} lastField
 */
async function scriptPerKey(page, url, lastField) {
  await timeToInput(page, url);
  await page.locator(lastField).waitFor({ state: "attached" });
  await sleep(1000);
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable");
  const scriptTime = async () =>
    Number(
      (await session.send("Performance.getMetrics")).metrics.find(
        ({ name }) => name === "ScriptDuration",
      )?.value,
    );
  const before = await scriptTime();
  await page.keyboard.type(TYPED, { delay: 40 });
  await sleep(800);
  const seconds = (await scriptTime()) - before;
  assert.equal(await page.locator(TEXT_BOX).inputValue(), `typed${TYPED}`);
  return (seconds * 1000) / TYPED.length;
}

/**
 * @param {import("../browser.mjs").Page} page
 * @param {string} url
 */
async function timeOnReturn(page, url) {
  await page.goto(url);
  await sleep(1000);
  await page.goto("about:blank");
  await sleep(500);
  return timeToInput(page, url);
}

/** @param {import("../browser.mjs").Page} page */
function kilobytesOfScript(page) {
  return page.evaluate(() => {
    const scripts = performance
      .getEntriesByType("resource")
      .filter(({ name }) => name.endsWith(".js"));
    return scripts.reduce((sum, script) => sum + script.toJSON().encodedBodySize, 0) / 1000;
  });
}

const LOADS = [
  { name: "Loading a section until it takes input", repeats: 25, time: timeToInput },
  { name: "The same, with scripts cached", repeats: 7, time: timeOnReturn },
];

export default async function measure() {
  const stock = await startStockApp();
  const server = await (await createProject({ entries: 300 })).start();
  const { signIn, withPage } = await openBrowser();
  const session = await signIn(server);
  const registry = `${server.url}/registries/global`;

  const row = table("In the browser", "Stock rjsf", "Dialboard", "Ratio");
  const [theirKey, ourKey] = await medians(
    3,
    () => withPage(undefined, (page) => scriptPerKey(page, `${stock.url}/many`, "#root_e299")),
    () => withPage(session, (page) => scriptPerKey(page, registry, '[data-entry="s14.e299"]')),
  );
  row(
    "Script time for each keystroke, 300 entries",
    `${figure(theirKey)} ms`,
    `${figure(ourKey)} ms`,
    ratio(ourKey, theirKey, { most: 0.25 }),
  );
  for (const { name, repeats, time } of LOADS) {
    const [theirs, ours] = await medians(
      repeats,
      () => withPage(undefined, (page) => time(page, stock.url)),
      () => withPage(session, (page) => time(page, `${registry}?section=s0`)),
    );
    row(name, `${figure(theirs)} ms`, `${figure(ours)} ms`, ratio(ours, theirs, { most: 1.5 }));
  }

  const size = table("Page", "Compressed JavaScript");
  for (const url of [stock.url, ...PAGES.map((path) => server.url + path)]) {
    const kilobytes = await withPage(
      url.endsWith("/sign-in") ? undefined : session,
      async (page) => {
        await page.goto(url);
        return kilobytesOfScript(page);
      },
    );
    size(
      url === stock.url ? "Stock rjsf" : `\`${new URL(url).pathname}\``,
      `${figure(kilobytes)} kB`,
    );
  }
}
