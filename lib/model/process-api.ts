type Api = (request: Request) => Promise<Response>;

declare global {
  /** Next bundles pages and route handlers apart from the server, so they meet it here. */
  var __dialboardApi: Api | undefined;
}

export function publishApi(api: Api): void {
  globalThis.__dialboardApi = api;
}

/** Hands a request to the API of the server that this code runs in. */
export async function callProcessApi(request: Request): Promise<Response> {
  if (globalThis.__dialboardApi) return globalThis.__dialboardApi(request);
  throw new Error('These pages need Dialboard\'s server. Run "dialboard start", not "next start".');
}

/** The server sets these headers on every request, over anything that the client sent. */
export const OWN_HEADERS = {
  address: "x-dialboard-address",
  origin: "x-dialboard-origin",
  requestId: "x-request-id",
} as const;
