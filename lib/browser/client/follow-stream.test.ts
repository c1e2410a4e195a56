import { expect, onTestFinished, test } from "vitest";
import { writeProject } from "../../../scripts/launch.mjs";
import { startPlatform } from "../../../test/platform.ts";
import { definitions, openProject, succeeds } from "../../../test/project.ts";
import { serve } from "../../../test/serve.ts";
import { createClient } from "./index.ts";

const soon = (read) => expect.poll(read, { timeout: 20_000 });
const sourceWith = (title) => `
  site.entry("title", { schema: z.string(), default: "${title}" });
  user.entry("size", { schema: z.int(), default: 25 });`;

async function watchThrough(options = {}) {
  const project = await openProject(sourceWith("A"));
  const platform = await startPlatform((await serve(project)).url, options);
  onTestFinished(platform.stop);
  const { token } = await succeeds(project.admin.post("/tokens", { name: "App", role: "viewer" }));
  const client = createClient({ url: platform.url, token });
  onTestFinished(client.close);
  const states = [];
  client.watch("global:title", ({ value, error }) => states.push(error ?? value));
  await client.get("user:size");
  const readsOfUser = () => platform.paths.filter((path) => path.includes("/user/")).length;
  // Once at first, and again when the client knows where in the history it is.
  await soon(readsOfUser).toBeGreaterThan(1);
  return { project, platform, states, readsOfUser };
}

test("when a stream ends, a client resumes it, and reads only what has changed", async () => {
  const { project, platform, states, readsOfUser } = await watchThrough();
  for (const title of ["B", "C"]) {
    await soon(platform.openStreams).toBe(1);
    platform.endStreams();
    await succeeds(project.admin.set("global", "title", title));
    await soon(() => states.at(-1)).toBe(title);
  }
  expect([states, readsOfUser()]).toEqual([["A", "B", "C"], 2]);
});

test("a client that resumes with a newly deployed server reads its new defaults", async () => {
  const { project, platform, states } = await watchThrough();
  writeProject({ "lib/definitions/main.ts": definitions(sourceWith("Deployed")) }, project.root);
  project.server = await project.openAnother();
  platform.endStreams();
  await soon(() => states.at(-1)).toBe("Deployed");
});

test("where replies are buffered, a client holds one request open, and then polls", async () => {
  const { project, platform, states } = await watchThrough({ buffers: true });
  await succeeds(project.admin.set("global", "title", "B"));
  await soon(() => states).toEqual(["A", "B"]);
  expect(platform.held()).toHaveLength(1);
});
