import { DefaultQueryCompiler } from "kysely";
import { expect, test, vi } from "vitest";
import { openProject } from "../../../test/project.ts";

const source = (schema) =>
  `for (const key of ["a", "b", "c"]) user.entry(key, { schema: ${schema}, default: 0 });`;
// JavaScript sorts the last two the other way round from the databases.
const ownerOf = (n) => ["o", "\uff5e", "😀"][n % 3] + n;

test("the overview's counts and problems stay exact, though it reads again only what has changed", async () => {
  const project = await openProject(source("z.json()"));
  const { admin } = project;
  const lax = project.client(admin.sentHeaders, await project.openAnother());
  const owners = Object.fromEntries(
    Array.from({ length: 4000 }, (_, n) => [ownerOf(n), { a: n, b: 1, c: n % 1000 ? 1 : "x" }]),
  );
  await admin.post("/import", { format: 1, registries: { user: { owners } } });
  await project.restart(source("z.int()"));

  async function overview() {
    const compile = vi.spyOn(DefaultQueryCompiler.prototype, "compileQuery");
    const { registries, problems } = (await admin.get("/overview")).body;
    const queries = compile.mock.calls.length;
    compile.mockRestore();
    return {
      queries,
      told: [
        registries[1].ownerCount,
        ...problems.map(({ key, message }) => `${key} ${message[0]}`),
      ],
    };
  }
  const first = await overview();
  expect(first.told).toEqual([4000, "c 4"]);

  const resetAll = ["a", "b", "c"].map((key) => ({ key, reset: true }));
  for (const [owner, changes, told] of [
    [ownerOf(2999), resetAll, [3999, "c 4"]],
    [ownerOf(2998), [{ key: "a", value: "x" }], [3999, "a 1", "c 4"]],
    [ownerOf(2000), [{ key: "c", value: 1 }], [3999, "a 1", "c 3"]],
    ["😁", [{ key: "a", value: 1 }], [4000, "a 1", "c 3"]],
  ]) {
    await lax.change(`user?owner=${owner}`, ...changes);
    const next = await overview();
    expect(next.told).toEqual(told);
    expect(next.queries).toBeLessThan(first.queries);
  }
  await lax.send("DELETE", `/registries/user/owner?owner=${ownerOf(2998)}`);
  expect((await overview()).told).toEqual([3999, "c 3"]);
});
