import { expect, test } from "vitest";
import { newGroupId } from "./new-group-id.ts";

test.each([
  ["Sales", "sales"],
  [" Équipe: café & thé ", "equipe-cafe-the"],
  ["Research and design of new things", "research-and-design"],
  ["営業部", "group"],
  ["المبيعات ٢", "group"],
  ["Ｔｅａｍ ２ 🎉", "team-2"],
  ["../..", "group"],
])("the id for %s begins with %s", (title, slug) => {
  expect(newGroupId(title)).toMatch(new RegExp(`^${slug}-[0-9a-z]{16}$`));
});

test("groups with the same title get different ids", () => {
  const ids = Array.from({ length: 10_000 }, () => newGroupId("Sales"));
  expect(new Set(ids).size).toBe(ids.length);
});
