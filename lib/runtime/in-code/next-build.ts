// `next build` runs pages to find out which it can render once and for all.
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { lazySettings } from "./lazy-settings.ts";
import type { Settings } from "./settings-types.ts";

export const isNextBuild = () => process.env.NEXT_PHASE === "phase-production-build";

/**
 * Makes Next render the current page for each request, which it does after any uncached `fetch`. This
 * one needs no network and no import of Next. It returns if the page has asked to be static.
 */
export async function renderForEachRequest(): Promise<void> {
  await fetch("data:,", { cache: "no-store" });
}

/** Settings that create nothing. `open` must open them for reading only. */
export function settingsForBuild(open: () => Promise<Settings>): Settings {
  let opening: Promise<Settings> | undefined;
  async function current() {
    await renderForEachRequest();
    opening ??= open();
    return opening;
  }
  async function refuse(): Promise<never> {
    await renderForEachRequest();
    throw settingsError("write_during_build");
  }
  return {
    ...lazySettings(current, async () => (await opening)?.close()),
    set: refuse,
    reset: refuse,
    change: refuse,
    subscribe: () => () => {},
  };
}
