import { setTimeout as sleep } from "node:timers/promises";

let saves = 0;

/**
 * Measures while a save is made every second, the first as the measuring begins.
 * @param {(value: number) => Promise<unknown>} save
 * @param {() => Promise<number>} measure
 */
export async function whileSaving(save, measure) {
  let isDone = false;
  async function keepSaving() {
    while (!isDone) {
      saves++;
      await Promise.all([save(saves), sleep(1000)]);
    }
  }
  const saving = keepSaving();
  const rate = await measure().finally(() => {
    isDone = true;
  });
  await saving;
  return rate;
}
