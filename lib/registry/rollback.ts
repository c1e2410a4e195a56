import { TemporaryContext } from "../async/temporary-context.ts";
import { runningModule } from "./origin.ts";

interface Journal {
  steps: { undo(): void; module: string | undefined }[];
  only: string | undefined;
  open: boolean;
}

const journals = new TemporaryContext<Journal>();

/**
 * Runs `work`. If it throws, everything that it registered is taken back. With `only`, that is
 * limited to this file and the one that threw: Node never runs the other imports a second time.
 */
export async function allOrNothing<T>(work: () => Promise<T>, only?: string): Promise<T> {
  const journal: Journal = { steps: [], only, open: true };
  try {
    const result = await journals.run(journal, work);
    // Files that a file has loaded hold on to its modules, so they must go if it does.
    if (only === undefined) for (const { undo } of journal.steps) onRollback(undo);
    return result;
  } catch (error) {
    const failed = [only, runningModule(error)];
    for (const { undo, module } of journal.steps.reverse()) if (failed.includes(module)) undo();
    throw error;
  } finally {
    // Timers that the file has started still see this journal.
    Object.assign(journal, { steps: [], open: false });
  }
}

/** Says how to take a registration back, should the surrounding `allOrNothing` fail. */
export function onRollback(undo: () => void): void {
  const journal = journals.getStore();
  if (journal?.open)
    journal.steps.push({ undo, module: journal.only && runningModule(deepStack()) });
}

/** Whether the caller is a file that is being loaded. */
export function isInsideLoad(): boolean {
  return journals.getStore()?.open ?? false;
}

/** An error whose stack reaches the top of the module, through however many helpers. */
function deepStack(): Error {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 100;
  const error = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}
