// Typing and loading, beside stock rjsf on a bare Next page, and each page's JavaScript.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { startStockApp } from "../baselines/stock-app.mjs";
import { openBrowser, TEXT_BOX, timeToInput } from "../browser.mjs";
import { figure, medians, ratio, table } from "../report.mjs";
import { createProject, visit } from "../stage.mjs";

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
  { name: "Loading a section until it takes input", repeats: 25, time: timeToInput, most: 1.3 },
  { name: "The same, with scripts cached", repeats: 11, time: timeOnReturn, most: 2 },
];

/** 33 entries with 400 described fields each, which is about 40 kB of schema an entry. */
const LARGE_ENTRIES = `
  const field = (n) => ["f" + n, { type: "string", description: "What the field numbered " + n + " changes, in one sentence of help." }];
  const properties = Object.fromEntries(Array.from({ length: 400 }, (_, n) => field(n)));
  for (let n = 0; n < 33; n++) globalSettings.section("large").entry("e" + n, { schema: { properties }, default: {} });`;

/** Starts one server of each kind. @param {Parameters<typeof createProject>[0]} workload */
async function startBoth(workload) {
  const start = async (/** @type {string} */ DIALBOARD_PAGES) =>
    (await createProject(workload)).start({ DIALBOARD_PAGES });
  return [await start("next"), await start("prebuilt")];
}

async function measureHtml() {
  const row = table("HTML, beside 33 large entries", "Next", "Prebuilt");
  const servers = await startBoth({ entries: 20, source: LARGE_ENTRIES });
  const cookies = await Promise.all(servers.map(visit));
  for (const path of [
    "/registries/global/s0.e2",
    "/registries/global?section=s0",
    "/registries/global",
  ]) {
    const sizes = servers.map(async ({ url }, index) => {
      const html = await (
        await fetch(url + path, { headers: { cookie: cookies[index] ?? "" } })
      ).text();
      assert.match(html, /Setting 2/);
      return `${figure(html.length / 1000)} kB`;
    });
    row(`\`${path}\``, ...(await Promise.all(sizes)));
  }
}

export default async function measure() {
  const stock = await startStockApp();
  const { signIn, withPage } = await openBrowser();
  /** @type {{ url: string, session: Awaited<ReturnType<typeof signIn>> }[]} */
  const servers = [];
  for (const server of await startBoth({ entries: 300 }))
    servers.push({ url: server.url, session: await signIn(server) });

  const row = table("In the browser", "Stock rjsf", "Next", "Ratio", "Prebuilt", "Ratio");
  /** @type {(name: string, times: number[], most: number) => void} */
  const compare = (name, [theirs = 0, ...ours], most) =>
    row(
      name,
      `${figure(theirs)} ms`,
      ...ours.flatMap((time) => [`${figure(time)} ms`, ratio(time, theirs, { most })]),
    );

  const perKey = await medians(
    3,
    () => withPage(undefined, (page) => scriptPerKey(page, `${stock.url}/many`, "#root_e299")),
    ...servers.map(
      ({ url, session }) =>
        () =>
          withPage(session, (page) =>
            scriptPerKey(page, `${url}/registries/global`, '[data-entry="s14.e299"]'),
          ),
    ),
  );
  compare("Script time for each keystroke, 300 entries", perKey, 0.25);
  for (const { name, repeats, time, most } of LOADS) {
    const times = await medians(
      repeats,
      () => withPage(undefined, (page) => time(page, stock.url)),
      ...servers.map(
        ({ url, session }) =>
          () =>
            withPage(session, (page) => time(page, `${url}/registries/global?section=s0`)),
      ),
    );
    compare(name, times, most);
  }

  /** @type {(url: string, session?: (typeof servers)[number]["session"]) => Promise<string>} */
  const scriptOf = (url, session) =>
    withPage(session, async (page) => {
      await page.goto(url);
      await page.locator("main, form").first().waitFor();
      return `${figure(await kilobytesOfScript(page))} kB`;
    });
  const size = table("Compressed JavaScript", "Next", "Prebuilt");
  size("Stock rjsf", await scriptOf(stock.url), "");
  for (const path of PAGES) {
    const sizes = [];
    for (const { url, session } of servers)
      sizes.push(await scriptOf(url + path, path === "/sign-in" ? undefined : session));
    size(`\`${path}\``, ...sizes);
  }
  await measureHtml();
}
