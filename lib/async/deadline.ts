import { settingsError } from "../errors/settings-errors.ts";

/** Runs a project's own code, which may be async, with a timeout. */
export async function withDeadline<T>(work: () => T | Promise<T>, seconds = 10): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(settingsError("code_timed_out", { seconds })), seconds * 1000);
  });
  try {
    return await Promise.race([work(), timeout]);
  } finally {
    clearTimeout(timer);
  }
}
