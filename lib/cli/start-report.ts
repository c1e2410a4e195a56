// What a server prints when it starts.
import { definitionProblems } from "../settings/inspect/definition-problems.ts";
import type { Project } from "../settings/project.ts";
import { count } from "../shared/text/format-text.ts";
import { problemLine } from "./terminal.ts";

export function reportDefinitions(project: Project): void {
  const definitions = project.definitions();
  console.log(`Found ${count(definitions.catalog.files.size, "definition file")}`);
  for (const problem of definitionProblems(definitions, "code"))
    console.error(`Problem in ${problemLine(problem)}`);
}

export const setupLinkText = (url: string, token: string) =>
  `Create the first admin with this one-time link:\n  ${url}/setup?token=${token}`;
