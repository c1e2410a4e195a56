import type { Project } from "../../settings/project.ts";
import { logError } from "../../shared/errors/logger.ts";
import { isReadOnly, isUnreachable } from "../../store/database-errors.ts";

const FIRST_RETRY_MS = 2000;
const MAX_RETRY_MS = 10 * 60 * 1000;

/** How long a start waits for stored values to be upgraded. Reads are right without that. */
export const UPGRADE_WAIT_MS = 1000;

/** Stores what new definitions call for. It resolves after the first attempt, and makes more if that has failed. */
export async function upgradeInBackground(
  project: Project,
  retryMs = FIRST_RETRY_MS,
): Promise<void> {
  if (project.feed.closed.aborted) return;
  try {
    await project.upgrade({ isInBackground: true });
  } catch (error) {
    if (project.feed.closed.aborted) return;
    if (retryMs === FIRST_RETRY_MS && !isReadOnly(error) && !isUnreachable(error))
      logError("The new definitions could not be stored yet", error);
    const again = () => upgradeInBackground(project, Math.min(2 * retryMs, MAX_RETRY_MS));
    setTimeout(again, retryMs).unref();
  }
}
