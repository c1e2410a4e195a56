/** `page` is any object that stands for one rendering of a page. Its reads share one look at who is asking. */
export type Api = (request: Request, page?: object) => Promise<Response>;

declare global {
  /** Next bundles pages and route handlers apart from the server, so they meet it here. */
  var __dialboardApi: Api | undefined;
}

export function publishApi(api: Api): void {
  globalThis.__dialboardApi = api;
}

/** The API of the server that this code runs in. */
export function processApi(): Api {
  if (globalThis.__dialboardApi) return globalThis.__dialboardApi;
  throw new Error('These pages need Dialboard\'s server. Run "dialboard start", not "next start".');
}

/** A route handler. Next's second argument is no page. */
export const callProcessApi = async (request: Request) => processApi()(request);

/** The server sets these headers on every request, over anything that the client sent. */
export const OWN_HEADERS = {
  address: "x-dialboard-address",
  origin: "x-dialboard-origin",
  requestId: "x-request-id",
} as const;
