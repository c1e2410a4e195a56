import { userInfo } from "node:os";
import * as library from "../index.ts";
import { DialboardError } from "../model/error.ts";
import { hasDatabase } from "../runtime/data-folder.ts";
import { type Location, readLocation } from "../runtime/environment.ts";
import { lookAtProject, openProject } from "../runtime/open-project.ts";
import type { Project } from "../settings/project.ts";
import type { Author } from "../store/log.ts";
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

/** In the wrong folder, a command would otherwise seem to have worked. */
export function locateForWriting({ root }: RootOption): Location {
  const location = readLocation(process.env, root);
  if (!hasDatabase(location.dataDir))
    console.error(`Creating a new database in ${location.dataDir}`);
  return location;
}

export function locateExisting({ root }: RootOption): Location {
  const location = readLocation(process.env, root);
  if (hasDatabase(location.dataDir)) return location;
  throw new DialboardError("bad_configuration", `There is no database in ${location.dataDir}.`);
}

export function openForCommand(options: RootOption, mode: "look" | "write"): Promise<Project> {
  logToStandardError();
  return mode === "look"
    ? lookAtProject(library, readLocation(process.env, options.root))
    : openProject(library, locateForWriting(options));
}
