import { TemporaryContext } from "../../shared/async/temporary-context.ts";
import { runningModule } from "./origin.ts";

interface Journal {
  steps: { undo(): void; module: string | undefined }[];
  only: string | undefined;
  open: boolean;
}

const journals = new TemporaryContext<Journal>();

/**
 * Runs `work`, and rolls back its registrations if it throws. With `only`, it rolls back just those
 * of that file and of the module that threw, because Node never re-runs the other imports.
 */
export async function withRollback<T>(work: () => Promise<T>, only?: string): Promise<T> {
  const journal: Journal = { steps: [], only, open: true };
  try {
    const result = await journals.run(journal, work);
    // A nested load refers to the outer file's modules, so roll it back if the outer file fails.
    if (only === undefined) for (const { undo } of journal.steps) onRollback(undo);
    return result;
  } catch (error) {
    const failed = [only, runningModule(error)];
    for (const { undo, module } of journal.steps.reverse()) if (failed.includes(module)) undo();
    throw error;
  } finally {
    // Timers that the file started still see this journal through the async context, so close it.
    Object.assign(journal, { steps: [], open: false });
  }
}

/** Records how to undo a registration if the surrounding `withRollback` fails. */
export function onRollback(undo: () => void): void {
  const journal = journals.getStore();
  if (journal?.open)
    journal.steps.push({ undo, module: journal.only && runningModule(deepStack()) });
}

/** Whether the caller is a file that is being loaded. */
export function isInsideLoad(): boolean {
  return journals.getStore()?.open ?? false;
}

/** An error with a stack trace long enough to reach the module's top-level code. */
function deepStack(): Error {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 100;
  const error = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}
