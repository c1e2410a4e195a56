import { once } from "node:events";
import { createServer } from "node:http";

/** Another party's server on loopback. Its handler is set later, once the addresses are known. */
export async function startSite() {
  const site = { handle: (_, response) => response.end("Another site") };
  const server = createServer((request, response) => site.handle(request, response));
  await once(server.listen(0, "127.0.0.1"), "listening");
  // Another host name than Dialboard's, so that cookies meet the rules between sites.
  const url = `http://localhost:${server.address().port}`;
  return Object.assign(site, { url, stop: () => server.close().closeAllConnections() });
}
