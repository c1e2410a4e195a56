/**
 * @param {number[]} numbers
 * @param {number} share
 */
export function percentile(numbers, share) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return sorted[Math.min(Math.floor(sorted.length * share), sorted.length - 1)] ?? Number.NaN;
}

/** @param {number[]} numbers */
export const median = (numbers) => percentile(numbers, 0.5);

/**
 * Warms each contender up, and then measures them in turns, so that a busy spell hits all alike.
 * @param {number} rounds
 * @param {(() => Promise<number>)[]} contenders
 */
export async function medians(rounds, ...contenders) {
  const results = contenders.map(() => /** @type {number[]} */ ([]));
  for (let round = 0; round <= rounds; round++)
    for (const [index, measure] of contenders.entries()) results[index]?.push(await measure());
  return results.map((all) => median(all.slice(1)));
}

/** @param {() => Promise<unknown>} work */
export async function timeOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** @param {number | undefined} number */
export const figure = (number) =>
  Number(number).toLocaleString("en", { maximumSignificantDigits: Number(number) < 10 ? 2 : 3 });

/**
 * @param {number | undefined} ours
 * @param {number | undefined} theirs
 * @param {{ least: number } | { most: number }} target
 */
export function ratio(ours, theirs, target) {
  const times = Number(ours) / Number(theirs);
  const [holds, bound] =
    "least" in target
      ? [times >= target.least, `≥ ${target.least}`]
      : [times <= target.most, `≤ ${target.most}`];
  return `${figure(times)}× (${bound}${holds ? "" : ", missed"})`;
}

/**
 * @param {number} ms
 * @param {number} most
 */
export const withTarget = (ms, most) =>
  `${figure(ms)} ms${ms > most ? ` (≤ ${figure(most)}, missed)` : ""}`;

/**
 * Starts a Markdown table, and returns a function that adds a row.
 * @param {string[]} headings
 */
export function table(...headings) {
  const row = (/** @type {string[]} */ ...cells) => console.log(`| ${cells.join(" | ")} |`);
  console.log();
  row(...headings);
  row(...headings.map(() => "---"));
  return row;
}
