import { expect, test } from "vitest";
import { createSearch } from "./fuzzy-search.ts";

const search = createSearch([
  { key: "mail.footer", title: "Footer", description: "Goes under the site title in each email." },
  { key: "general.title", title: "Site title", tags: ["branding"] },
  { key: "maintenance.enabled", title: "Maintenance mode" },
  { key: "shop.maxCartSize", title: "Größe", description: "Pour le café. 購入できる商品の数" },
]);

test.each([
  ["title", ["general.title", "mail.footer"]],
  ["general.title", ["general.title"]],
  ["BRAND", ["general.title"]],
  ["cart size", ["shop.maxCartSize"]],
  ["cafe", ["shop.maxCartSize"]],
  ["grosse", ["shop.maxCartSize"]],
  ["商品", ["shop.maxCartSize"]],
  ["fóoter", ["mail.footer"]],
  ["maintenence", ["maintenance.enabled"]],
  ["site titel", ["general.title", "mail.footer"]],
  ["mode", ["maintenance.enabled"]],
  ["zebra", []],
  ["(*", []],
])("%j finds %j", (query, keys) => {
  expect(search(query).map(({ key }) => key)).toEqual(keys);
});
