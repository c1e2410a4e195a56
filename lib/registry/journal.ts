import { AsyncLocalStorage } from "node:async_hooks";

const undoSteps = new AsyncLocalStorage<(() => void)[]>();

/** Runs `work`. If it throws, everything that it registered is taken back. */
export async function allOrNothing<T>(work: () => Promise<T>): Promise<T> {
  const steps: (() => void)[] = [];
  try {
    return await undoSteps.run(steps, work);
  } catch (error) {
    for (const undo of steps.reverse()) undo();
    throw error;
  }
}

/** Says how to take a registration back, should the surrounding `allOrNothing` fail. */
export function onRollback(undo: () => void): void {
  undoSteps.getStore()?.push(undo);
}
