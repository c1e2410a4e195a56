// How start-up, the registry page and search grow with the number of entries.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { openBrowser, timeToInput, timeToShow } from "../browser.mjs";
import { figure, medians, table, timeOf } from "../report.mjs";
import { createProject, megabytesOf } from "../stage.mjs";
import { keyOf } from "../workload.mjs";

const SIZES = [200, 1000, 10_000];

/** The entry, if it is the first on the page. */
const leading = (/** @type {number} */ n) =>
  `section:first-of-type > :nth-child(2) > [data-entry="${keyOf(n)}"]`;

/**
 * @param {Awaited<ReturnType<typeof openBrowser>>} browser
 * @param {number} entries
 */
async function measureOne({ signIn, withPage }, entries) {
  const project = await createProject({ entries });
  const results = new Map();
  /** @type {(work: string, rounds: number, measure: () => Promise<number>) => Promise<unknown>} */
  const note = async (work, rounds, measure) =>
    results.set(work, `${figure((await medians(rounds, measure))[0])} ms`);

  await note("Start-up", 3, () => timeOf(async () => (await project.start()).stop("SIGKILL")));
  const server = await project.start();
  const session = await signIn(server);
  const url = `${server.url}/registries/global`;
  await note("Registry page, until it takes input", 3, () =>
    withPage(session, (page) => timeToInput(page, url)),
  );

  /** @type {(selector: string, act: (page: import("../browser.mjs").Page) => Promise<unknown>, query?: string, textBox?: string) => () => Promise<number>} */
  const onPage =
    (selector, act, query = "", textBox = undefined) =>
    () =>
      withPage(session, async (page) => {
        await timeToInput(page, url + query, textBox);
        await sleep(2000);
        return timeToShow(page, selector, () => act(page));
      });
  const search =
    (/** @type {string} */ text) => (/** @type {import("../browser.mjs").Page} */ page) =>
      page.getByRole("searchbox").fill(text);
  await note(
    "First search, one match",
    3,
    onPage(leading(entries - 1), search(`setting ${entries - 1}`)),
  );
  await note("First search, one entry in seven matches", 3, onPage(leading(1), search("cache")));
  await note(
    "Moving to a section",
    3,
    onPage(leading(100), (page) => page.locator('a[href="?section=s5"]').click()),
  );
  await note(
    "Moving back to all",
    3,
    onPage(
      leading(0),
      (page) => page.locator('nav a[href="?"]').click(),
      "?section=s5",
      `[data-entry="${keyOf(102)}"] input`,
    ),
  );
  await note("Search in all registries, on the server", 5, () =>
    timeOf(async () =>
      assert.equal((await server.call("/api/v1/search?q=cache")).entries[0].key, keyOf(1)),
    ),
  );
  results.set("Memory afterwards", `${figure(megabytesOf(server.pid))} MB`);
  await server.stop();
  return results;
}

export default async function measure() {
  const browser = await openBrowser();
  const columns = [];
  for (const entries of SIZES) columns.push(await measureOne(browser, entries));
  const row = table("Entries", ...SIZES.map(figure));
  for (const work of columns[0]?.keys() ?? [])
    row(work, ...columns.map((results) => results.get(work)));
}
