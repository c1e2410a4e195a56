import { expect } from "@playwright/test";
import axe from "axe-core";

const WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

export async function audit(page, state) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  // Describing the elements that pass takes axe longer than the checks do.
  const options = { runOnly: WCAG_22_AA, resultTypes: ["violations"] };
  const violations = await page.evaluate(
    async (given) => (await window.axe.run(given)).violations,
    options,
  );
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
  );
  expect.soft(found, state).toEqual([]);
  expect
    .soft(
      await page.evaluate(() => document.documentElement.scrollWidth - innerWidth),
      `${state} scrolls sideways`,
    )
    .toBeLessThanOrEqual(0);
}
