import { pageSize } from "./lib/definitions/settings";
import { dialboard } from "./lib/dialboard";

afterAll(() => dialboard.close());

test("a user's page size is their own", async () => {
  await dialboard.settings.set(pageSize, 50, { owner: "1" });
  expect(await dialboard.settings.get(pageSize, { owner: "1" })).toBe(50);
  expect(await dialboard.settings.get(pageSize, { owner: "2" })).toBe(25);
});
