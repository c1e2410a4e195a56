// Drives Chromium, and reads the times from its own clocks.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "@playwright/test";
import { ensureChromium } from "../scripts/chromium.mjs";
import { CHROMIUM_ARGS } from "../scripts/launch.mjs";
import { afterwards, visit } from "./stage.mjs";

/** @typedef {import("@playwright/test").Page} Page */

/** The text box of the third entry, or the third field. */
export const TEXT_BOX = '[data-entry="s0.e2"] input, #root_e2';

export async function openBrowser() {
  const browser = await chromium.launch({
    executablePath: await ensureChromium(),
    args: CHROMIUM_ARGS,
  });
  afterwards(() => browser.close());
  return {
    /** @param {import("./stage.mjs").Server} server */
    async signIn(server) {
      const [, name = "", value = ""] = /(.*?)=(.*)/.exec(await visit(server)) ?? [];
      const context = await browser.newContext();
      await context.addCookies([{ name, value, url: server.url }]);
      return context.storageState().finally(() => context.close());
    },

    /**
     * Works on a page with an empty cache.
     * @template T
     * @param {import("@playwright/test").BrowserContextOptions["storageState"]} storageState
     * @param {(page: Page) => Promise<T>} work
     */
    async withPage(storageState, work) {
      const page = await browser.newPage({ storageState, viewport: { width: 1280, height: 860 } });
      await page.goto("about:blank");
      // A new window keeps the browser busy for a while, which is no part of any page.
      await sleep(500);
      return work(page).finally(() => page.close());
    },
  };
}

/**
 * Milliseconds from the start of the navigation until React listens to the text box, and it is enabled.
 * @param {Page} page
 * @param {string} url
 * @param {string} textBox
 */
export async function timeToInput(page, url, textBox = TEXT_BOX) {
  await page.addInitScript((selector) => {
    const timer = setInterval(() => {
      const box = document.querySelector(selector);
      if (
        !box?.matches(":enabled") ||
        !Object.keys(box).some((key) => key.startsWith("__reactProps"))
      )
        return;
      clearInterval(timer);
      performance.mark("takes-input");
    }, 2);
  }, textBox);
  await page.goto(url, { waitUntil: "commit" });
  const mark = await page.waitForFunction(
    () => performance.getEntriesByName("takes-input")[0]?.startTime,
    undefined,
    { polling: 500 },
  );
  await page.locator(textBox).fill("typed");
  assert.equal(await page.locator(textBox).inputValue(), "typed");
  return Number(await mark.jsonValue());
}

/**
 * Milliseconds from the last key or click of an action until the frame after the selector matches.
 * @param {Page} page
 * @param {string} selector
 * @param {() => Promise<unknown>} action
 */
export async function timeToShow(page, selector, action) {
  assert.equal(await page.locator(selector).count(), 0, `${selector} is there already.`);
  const watch = await page.evaluateHandle((wanted) => {
    let actedAt = 0;
    const note = (/** @type {Event} */ event) => {
      actedAt = event.timeStamp;
    };
    for (const type of ["click", "input"])
      addEventListener(type, note, { capture: true, once: true });
    const time = new Promise((resolve) => {
      requestAnimationFrame(function look() {
        if (document.querySelector(wanted)) setTimeout(() => resolve(performance.now() - actedAt));
        else requestAnimationFrame(look);
      });
    });
    return { time };
  }, selector);
  await action();
  return Number(await watch.evaluate(({ time }) => time));
}
