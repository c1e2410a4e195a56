// A host whose every page reads settings. It prints its port, and shuts down as the manual says.
import { createServer } from "node:http";
import { createDialboard } from "dialboard/server";
import { keyOf } from "./workload.mjs";

await import(process.argv[2] ?? "");
const dialboard = createDialboard({ basePath: "/admin", whenUnreachable: "last-known" });
const { settings } = dialboard;
const SITE = { registry: "global", key: keyOf(1) };
const PREFERENCE = { registry: "user", key: keyOf(1) };

/** @param {string} owner Empty for a stranger. */
async function page(owner) {
  const shared = await settings.get(SITE);
  const live = (await settings.live()).get(SITE);
  return [shared, live, owner ? await settings.get(PREFERENCE, { owner }) : shared];
}

const server = createServer((req, res) =>
  dialboard.node(req, res, () =>
    page(String(req.url).slice(1)).then(
      (values) => res.end(JSON.stringify(values)),
      () => res.writeHead(500).end(),
    ),
  ),
);
server.listen(0, "127.0.0.1", () => console.log(JSON.stringify(server.address())));
process.on("SIGTERM", () => {
  server.close();
  dialboard.close();
});
