import { userInfo } from "node:os";
import { codeAccess } from "../access/access.ts";
import type { Definitions } from "../catalog/compile/compile-registries.ts";
import * as library from "../index.ts";
import { hasDatabase } from "../runtime/project/data-folder.ts";
import { discoverDefinitions } from "../runtime/project/discover-definitions.ts";
import { openProject, openProjectForReading } from "../runtime/project/open-project.ts";
import { type ProjectOptions, readProjectOptions } from "../runtime/project/project-options.ts";
import type { Project } from "../settings/project.ts";
import { setupError } from "../shared/errors/setup-errors.ts";
import { describeAddress } from "../store/open-database.ts";
import type { Author } from "../store/rows/change-log.ts";
import { logToStandardError } from "./terminal.ts";

export interface RootOption {
  root?: string;
}

export function commandAuthor(): Author {
  try {
    return { name: userInfo().username, via: "cli" };
  } catch {
    // In a container, the user may have no name.
    return { via: "cli" };
  }
}

/** The command as the author of a change set. It has every right. */
export function asCommand(project: Project, reason: string | undefined) {
  return {
    author: commandAuthor(),
    access: codeAccess(project),
    audience: "code" as const,
    reason,
  };
}

/**
 * Warns before a new database is created. Otherwise a command that is run in the wrong folder would
 * seem to have worked.
 */
export async function locateForWriting({ root }: RootOption): Promise<ProjectOptions> {
  const location = readProjectOptions(process.env, root);
  if (!(await hasDatabase(location)))
    console.error(`Creating a new database in ${describeDatabase(location)}`);
  return location;
}

export function locateExisting({ root }: RootOption): Promise<ProjectOptions> {
  return requireDatabase(readProjectOptions(process.env, root));
}

export async function requireDatabase(location: ProjectOptions): Promise<ProjectOptions> {
  if (await hasDatabase(location)) return location;
  throw setupError("no_database", { database: describeDatabase(location) });
}

export function describeDatabase({ databaseUrl: url, dataDir }: ProjectOptions): string {
  return url ? describeAddress({ url }) : dataDir;
}

/** Whatever the project's files print goes to stderr. Stdout is for the command's result. */
export async function discoverForCommand(root: string): Promise<Definitions> {
  logToStandardError();
  const { write } = process.stdout;
  process.stdout.write = process.stderr.write.bind(process.stderr);
  try {
    return await discoverDefinitions(root, library);
  } finally {
    process.stdout.write = write;
  }
}

export async function openForCommand(
  options: RootOption,
  mode: "read" | "write",
): Promise<Project> {
  const projectOptions =
    mode === "read"
      ? readProjectOptions(process.env, options.root)
      : await locateForWriting(options);
  const load = () => discoverForCommand(projectOptions.root);
  if (mode === "read") return openProjectForReading(projectOptions, load);
  const project = await openProject(projectOptions, load);
  await project.upgrade();
  return project;
}
