import type { ServerResponse } from "node:http";

const PAGE = `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<title>Unavailable · Dialboard</title>
<link rel="icon" href="/icon.svg">
<style>
:root { color-scheme: light dark; font: 14px/1.5 Inter, system-ui, sans-serif }
main { max-width: 26rem; margin: 20vh auto 0; padding: 0 1rem; text-align: center }
h1 { font-size: 1.25rem; font-weight: 600 }
</style>
<main>
<h1>Dialboard can't use its database</h1>
<p>This page reloads automatically. If the error stays, the server's log has the cause.</p>
</main>
</html>`;

/** Sends a 503 page that reloads itself. Next could only send a 500 page, which does not reload. */
export function sendOutagePage(response: ServerResponse): void {
  const headers = { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" };
  response.writeHead(503, { ...headers, "retry-after": "2", refresh: "2" }).end(PAGE);
}
