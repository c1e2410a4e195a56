import { pageHeaders } from "../../browser/pages/page-headers.ts";

const PAGE = `<!doctype html>
<html lang="en">
<meta name="viewport" content="width=device-width">
<title>Unavailable · Dialboard</title>
<link rel="icon" href="data:,">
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

/** A 503 page that reloads itself. */
export function outagePage(): Response {
  const headers = {
    ...pageHeaders(undefined),
    "content-type": "text/html; charset=utf-8",
    "cache-control": "no-store",
    "retry-after": "2",
    refresh: "2",
  };
  return new Response(PAGE, { status: 503, headers });
}
