import { expect, test } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";

const handle = (key, registry = "global") => ({ registry, key });
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

async function open(options) {
  const project = await openProject(`let calls = 0;
    site.entry("n", { schema: z.int(), default: 1 });
    site.entry("list", { schema: z.array(z.int()), default: [] });
    site.entry("at", { schema: field.dateTime(), default: "2030-01-01T00:00:00Z" });
    site.entry("slow", { schema: z.int().transform(async (n) => n * 2), default: 1 });
    site.entry("count", { schema: z.int(), default: () => ++calls });
    site.entry("failing", { schema: z.int(), default: () => "x" });
    user.entry("size", { schema: z.int(), default: 25 });`);
  const settings = await project.openSettings(options);
  return { ...project, settings, live: await settings.live() };
}

test.each([{}, { worker: false }, { cache: false }])(
  "a live view follows its own and others' changes, with %o",
  async (options) => {
    const { admin, settings, live } = await open(options);
    await settings.change([
      { setting: handle("n"), value: 2 },
      { setting: handle("slow"), value: 5 },
    ]);
    expect([live.get(handle("n")), live.get(handle("slow"))]).toEqual([2, 10]);
    await succeeds(admin.set("user?owner=a", "size", 99));
    await succeeds(admin.set("user", "size", 30));
    await eventually(() => live.get(handle("size", "user"))).toBe(30);
    await succeeds(admin.change("global", { key: "n", reset: true }));
    await eventually(() => live.get(handle("n"))).toBe(1);
  },
);

test("it decodes and copies as get does, and one failing entry fails alone", async () => {
  const { live } = await open();
  live.get(handle("list")).push(1);
  expect(live.get(handle("list"))).toEqual([]);
  expect(live.get(handle("at"))).toEqual(new Date("2030-01-01T00:00:00Z"));
  expect(live.get(handle("count"))).toBeLessThan(live.get(handle("count")));
  expect(() => live.get(handle("failing"))).toThrow("The default does not fit");
  expect(() => live.get(handle("none"))).toThrow('"none"');
  expect(() => live.get(handle("size", "user"), { owner: "a" })).toThrow("only the shared values");
});
