import { expect, test } from "vitest";
import { openProject } from "../../../test/project.ts";

const SOURCE = `
  user.entry("n", { schema: z.int(), default: 0 });
  const owners = Object.fromEntries(Array.from({ length: 30 }, (_, n) => ["t" + n, "Team " + n]));
  defineSettings("team", { owner: "team", owners }).entry("n", { schema: z.int(), default: 0 });`;

async function allPages(admin, path) {
  const pages = [];
  for (let cursor = ""; cursor !== null; ) {
    const { body } = await admin.get(`${path}${cursor && `&cursor=${encodeURIComponent(cursor)}`}`);
    pages.push(body.owners.map(({ id }) => id));
    cursor = body.next;
  }
  return pages;
}

test("paging lists each named owner and each owner with values exactly once", async () => {
  const { admin } = await openProject(SOURCE);
  for (let n = 20; n < 60; n++) await admin.set(`team?owner=t${n}`, "n", 1);
  const pages = await allPages(admin, "/registries/team/owners?search=");
  expect(pages.map((page) => page.length)).toEqual([25, 25, 10]);
  expect(new Set(pages.flat()).size).toBe(60);
});

test("search covers accounts and stored ids, and % is no wildcard", async () => {
  const project = await openProject(SOURCE);
  const { id } = await project.account("member", "ada@example.com");
  for (const owner of [id, "ADA-42", "100%25"])
    await project.admin.set(`user?owner=${owner}`, "n", 1);
  expect(await allPages(project.admin, "/registries/user/owners?search=ada")).toEqual([
    [id, "ADA-42"],
  ]);
  expect(await allPages(project.admin, "/registries/user/owners?search=%25")).toEqual([["100%"]]);
});
