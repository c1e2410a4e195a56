import { DialboardError } from "../model/error.ts";

const SECONDS = 10;

/** Runs a project's own code, which may be async, without waiting for it for ever. */
export async function withDeadline<T>(work: () => T | Promise<T>): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const message = `The project's own code did not answer within ${SECONDS} seconds.`;
    timer = setTimeout(() => reject(new DialboardError("unavailable", message)), SECONDS * 1000);
  });
  try {
    return await Promise.race([work(), late]);
  } finally {
    clearTimeout(timer);
  }
}
