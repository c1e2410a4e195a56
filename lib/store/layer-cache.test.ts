import { expect, test, vi } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";
import { createLayerCache } from "./layer-cache.ts";

const SHARED = { registry: "user" };
const layersOf = (owner) => [SHARED, { registry: "user", owner }];

async function open() {
  const project = await openProject('user.entry("n", { schema: z.int(), default: 0 });');
  const { feed } = project.server.project;
  const cache = createLayerCache(project.server.project, { maxLayers: 10, withoutOwners: true });
  return { ...project, feed, cache };
}

test("after a save, all who wait share one copy of the layer, and it stays cached", async () => {
  const { admin, feed, cache } = await open();
  await cache.read([SHARED]);
  await succeeds(admin.set("user", "n", 1));
  await feed.catchUp();
  const { evictions } = cache;
  // More readers than one query takes.
  const reads = await Promise.all(
    Array.from({ length: 64 }, (_, n) => cache.read(layersOf(`o${n}`))),
  );
  const copies = new Set(reads.map((layers) => layers.get("user/")));
  expect([...copies].map((rows) => rows.get("n").value)).toEqual(["1"]);
  await cache.read([SHARED], true);
  expect(copies.has(cache.peek(SHARED))).toBe(true);
  expect(cache.evictions).toBe(evictions);
});

test("a read never joins a cached layer to a newer one", async () => {
  const { admin, cache, db } = await open();
  await succeeds(admin.set("user?owner=a", "n", 2));
  await cache.read([SHARED]);
  const executeQuery = db.executeQuery.bind(db);
  // The save lands after the read has taken the cached layer, and before it loads the other.
  const spy = vi.spyOn(db, "executeQuery").mockImplementationOnce(async (query) => {
    spy.mockRestore();
    await succeeds(admin.set("user", "n", 3));
    return executeQuery(query);
  });
  expect((await cache.read(layersOf("a"))).get("user/").get("n").value).toBe("3");
});
