// Next bundles pages and route handlers separately from the server that starts Next, so they share
// no modules. This global is their only connection.

/** The server's Fetch handler. Requests with the same `pageRender` share one session lookup. */
export type SharedFetch = (request: Request, pageRender?: object) => Promise<Response>;

declare global {
  var __dialboardFetch: SharedFetch | undefined;
}

export function shareWithNext(fetch: SharedFetch): void {
  globalThis.__dialboardFetch = fetch;
}

export const hasServer = () => globalThis.__dialboardFetch !== undefined;

/** Calls the server that this code runs in. */
export const fetchFromServer: SharedFetch = async (request, pageRender) => {
  if (globalThis.__dialboardFetch) return globalThis.__dialboardFetch(request, pageRender);
  throw new Error("Dialboard's server has not started. The log has the cause.");
};
