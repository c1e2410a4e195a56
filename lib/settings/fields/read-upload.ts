import type { Access } from "../../access/access.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { findFile, readFileData } from "../../store/rows/file-rows.ts";
import type { Project } from "../project.ts";
import { entryStoredAs } from "../renamed-keys.ts";

/** An uploaded file with its bytes. One that the caller may not read does not exist for them. */
export async function readUpload(project: Project, access: Access, id: string) {
  const { db, feed, definitions } = project;
  const file = await findFile(db, id);
  const entry =
    file && entryStoredAs(feed.state, definitions().registries.get(file.registry), file.key);
  const mayRead =
    file && entry?.readable && (await access.mayReadFile({ ...file, key: entry.key }));
  const data = mayRead && (await readFileData(db, id));
  if (!data) throw settingsError("no_such_file");
  return { file, data };
}
