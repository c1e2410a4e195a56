export type BrowserBuild = typeof import("dialboard:browser-build");

/** Loaded late, because it is large, and a process that serves only the API never needs it. */
export const loadBrowserBuild = (): Promise<BrowserBuild> => import("dialboard:browser-build");
