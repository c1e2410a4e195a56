import { expect, test } from "vitest";
import { createApplication } from "../../../test/application.ts";
import { definitions } from "../../../test/project.ts";

test("once settings are open, async hooks no longer track the application's promises", async () => {
  const application = createApplication({
    "lib/definitions/main.ts": definitions('site.entry("n", { schema: z.int(), default: 7 });'),
    "main.js": `import { openSettings } from "dialboard";
      const settings = await openSettings({ inMemory: true });
      const value = await settings.get({ registry: "global", key: "n" });
      console.log(value, Object.getOwnPropertySymbols(Promise.resolve()).length);`,
  });
  expect((await application.node("main.js")).stdout).toBe("7 0\n");
});
