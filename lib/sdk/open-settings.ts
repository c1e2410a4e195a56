import { z } from "zod";
import { issueMessage } from "../errors/issue-messages.ts";
import { failWith } from "../errors/zod-issues.ts";
import { parseInput } from "../input/parse-input.ts";
import { discoverDefinitions } from "../project/discover-definitions.ts";
import { openInMemory, openProject } from "../project/open-project.ts";
import { readProjectOptions, readRoot } from "../project/project-options.ts";
import { fileProblems } from "../registry/discovery/discover.ts";
import { warnOnce } from "../registry/warn.ts";
import { createSettings } from "./create-settings.ts";
import type { OpenOptions, Settings } from "./settings-types.ts";

// Strict, because a misspelt "inMemory" would let a test write to the real database.
const openOptions = z.strictObject({
  root: z.string().optional(),
  cache: z
    .union(
      [z.literal(false), z.strictObject({ maxLayers: z.int().min(1).max(1_000_000) })],
      failWith(issueMessage("wrong_cache_option")),
    )
    .optional(),
  inMemory: z.boolean().default(false),
});

export async function openProjectSettings(library: object, given: OpenOptions): Promise<Settings> {
  const { inMemory, cache, ...options } = parseInput(openOptions, given, { name: "options" });
  const root = readRoot(process.env, options.root);
  const loadDefinitions = () => discoverDefinitions(root, library);
  const project = await (inMemory
    ? openInMemory(loadDefinitions)
    : openProject(readProjectOptions(process.env, root), loadDefinitions));
  warnOnce(fileProblems(project.definitions().catalog));
  return createSettings(project, cache === false ? 0 : cache?.maxLayers);
}
