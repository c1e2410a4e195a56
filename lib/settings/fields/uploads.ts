import { randomUUID } from "node:crypto";
import type { Access } from "../../access/access.ts";
import type { FileLimits } from "../../schema/server-fields.ts";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { issueAt } from "../../shared/errors/issues.ts";
import type { Message } from "../../shared/errors/message.ts";
import { refusal } from "../../shared/errors/refusal.ts";
import { settingsError } from "../../shared/errors/settings-errors.ts";
import { equalJson, isJsonObject, type Json } from "../../shared/json/json.ts";
import type { FileValue } from "../../shared/protocol/file-value.ts";
import type { RegistryLayer } from "../../shared/protocol/layers.ts";
import { isShared } from "../../shared/protocol/values.ts";
import type { LayerColumns } from "../../store/layers.ts";
import { columnsOf, layerId, layerOfRow } from "../../store/layers.ts";
import type { NewFile } from "../../store/rows/file-rows.ts";
import {
  deleteFiles,
  deleteUnsavedFiles,
  findFile,
  insertFile,
  listOwnersFiles,
  unsavedBytes,
} from "../../store/rows/file-rows.ts";
import type { Database } from "../../store/tables.ts";
import { isoTime, secondsFromNow } from "../../store/time.ts";
import { inWriteLock } from "../../store/write-lock.ts";
import { isAllowedType, typeOfUpload } from "./file-types.ts";

const UNSAVED_LIFETIME_SECONDS = 24 * 60 * 60;
const MAX_UNSAVED_BYTES = 200 * 1024 * 1024;
const MAX_BYTES_OF_OWNER = 500 * 1024 * 1024;
/** How much of an owner's replaced files is kept, so that a change can be reverted. */
const REPLACED_FILES = { maxCount: 100, maxBytes: 20 * 1024 * 1024 };

function checkFileLimits(
  { maxBytes, types }: FileLimits,
  { size, type }: FileValue,
): Message | undefined {
  if (size > maxBytes) return issueMessage("file_too_large", { maxBytes });
  return isAllowedType(types, type) ? undefined : issueMessage("wrong_file_type", { types });
}

export interface Upload {
  layer: RegistryLayer;
  key: string;
  limits: FileLimits;
  name: string;
  claimedType: string;
  data: Buffer;
}

/** Deletes the owner's oldest replaced files, and throws if a new file would still be too much. */
async function makeRoom(trx: Database, { registry, owner }: LayerColumns, newBytes: number) {
  const files = await listOwnersFiles(trx, registry, owner);
  let replacedBytes = 0;
  const oldest = files
    .filter(({ isReplaced }) => isReplaced)
    .filter(({ size }, index) => {
      replacedBytes += size;
      return (
        index > 0 && (index >= REPLACED_FILES.maxCount || replacedBytes > REPLACED_FILES.maxBytes)
      );
    });
  const bytesOf = (some: typeof files) => some.reduce((sum, { size }) => sum + size, 0);
  if (bytesOf(files) - bytesOf(oldest) + newBytes > MAX_BYTES_OF_OWNER)
    throw settingsError("owner_storage_full", { maxBytes: MAX_BYTES_OF_OWNER });
  await deleteFiles(
    trx,
    oldest.map(({ id }) => id),
  );
}

/** Stores an upload for a day. It becomes permanent once a saved value refers to it. */
export async function storeUpload(
  db: Database,
  access: Access,
  upload: Upload,
): Promise<FileValue> {
  const { layer, key, name, data } = upload;
  const uploadedBy = access.caller.id;
  const file = {
    id: randomUUID(),
    name,
    type: typeOfUpload(data, name, upload.claimedType, upload.limits.types),
    size: data.length,
  };
  const message =
    file.size === 0
      ? issueMessage("too_short", { limit: 1 })
      : checkFileLimits(upload.limits, file);
  if (message) throw refusal("invalid", [issueAt(key, message)]);

  await inWriteLock(db, async (trx) => {
    await access.allowance?.spend(trx, { fileBytes: file.size });
    await deleteUnsavedFiles(trx, secondsFromNow(-UNSAVED_LIFETIME_SECONDS));
    if ((await unsavedBytes(trx, uploadedBy)) + file.size > MAX_UNSAVED_BYTES) {
      throw settingsError("too_many_unsaved_uploads", { maxBytes: MAX_UNSAVED_BYTES });
    }
    if (!isShared(layer)) await makeRoom(trx, columnsOf(layer), file.size);
    await insertFile(trx, {
      ...file,
      ...columnsOf(layer),
      key,
      data,
      uploadedBy,
      uploadedAt: isoTime(),
    });
  });
  return file;
}

export function fileIdOf(value: Json): string {
  return isJsonObject(value) ? String(value.id) : "";
}

/** Where a change set's files may come from. */
export interface FileSources {
  /** Files that arrive with the changes, by id. */
  incoming?: ReadonlyMap<string, NewFile>;
  /** Whose rights to check. */
  access: Access;
}

/** A file under a group's id may be that of an earlier group. */
async function findUsableFile(db: Database, access: Access, id: string) {
  const file = await findFile(db, id);
  if (!file || layerOfRow(file).group === undefined) return file;
  return (await access.mayReadFile(file)) ? file : undefined;
}

/**
 * Returns an issue if a value may not refer to this file. The file must have been uploaded for the
 * same entry and layer.
 */
export async function checkFileReference(
  db: Database,
  { key, layers }: { key: string; layers: readonly RegistryLayer[] },
  limits: FileLimits,
  value: Json,
  { incoming, access }: FileSources,
): Promise<Message | undefined> {
  const id = fileIdOf(value);
  const stored = incoming?.get(id) ?? (await findUsableFile(db, access, id));
  // A layer already inherits the saved files of those above it, so it may use them.
  const place = layers.findIndex((layer) => stored && layerId(layer) === layerId(stored));
  const isUsable = place === layers.length - 1 || (place >= 0 && stored?.savedAt);
  if (stored?.key === key && isUsable) {
    const file = { id: stored.id, name: stored.name, type: stored.type, size: stored.size };
    if (equalJson(file, value)) return checkFileLimits(limits, file);
  }
  return issueMessage("unknown_upload");
}
