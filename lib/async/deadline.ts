import { settingsError } from "../errors/settings-errors.ts";

/** Runs a project's own code, which may be async, without waiting for it for ever. */
export async function withDeadline<T>(work: () => T | Promise<T>, seconds = 10): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(settingsError("code_timed_out", { seconds })), seconds * 1000);
  });
  try {
    return await Promise.race([work(), late]);
  } finally {
    clearTimeout(timer);
  }
}
