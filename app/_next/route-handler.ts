import { fetchFromServer } from "@/lib/browser/pages/next-bridge.ts";

/** Hands a request to the server's Fetch handler, without Next's second argument. */
export const handleRequest = (request: Request) => fetchFromServer(request);
