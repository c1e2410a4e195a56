import { describeSize } from "../messages/format-files.ts";
import { count } from "../text/format-text.ts";
import { errorFactory } from "./error-factory.ts";

type KeyParams = { key: string };
type EntryParams = { registry: string; key: string };

const SEE_LOG = "The server's log has the cause.";

/** Errors from reading and changing values, through HTTP, code or the command. */
export const settingsError = errorFactory({
  no_such_settings_registry: [
    "not_found",
    ({ name }: { name: string }) => `There is no settings registry "${name}".`,
  ],
  no_such_section: [
    "not_found",
    ({ section }: { section: string }) => `There is no section "${section}" in this registry.`,
  ],
  no_such_entry: [
    "not_found",
    ({ registry, key }: EntryParams) => `There is no entry "${key}" in the registry "${registry}".`,
  ],
  broken_entry: [
    "not_found",
    ({ key, file, reason }: { key: string; file: string | undefined; reason: string }) =>
      `The entry "${key}" in ${file} can't be used. ${reason}`,
  ],
  no_such_field: [
    "not_found",
    ({ key, field, kind }: { key: string; field: number; kind: string }) =>
      `Field ${field} of "${key}" is not a ${kind}.`,
  ],
  no_such_file: ["not_found", "There is no such file."],
  no_file_with_id: ["not_found", ({ id }: { id: string }) => `There is no file with the id ${id}.`],
  owner_not_allowed: [
    "malformed",
    ({ registry }: { registry: string }) =>
      `The registry "${registry}" has one value for everybody. Leave out the owner.`,
  ],
  not_a_handle: ["malformed", "Name a setting by the handle that its `entry()` returned."],
  group_not_allowed: [
    "malformed",
    ({ registry }: { registry: string }) =>
      `The registry "${registry}" has one value for everybody, and so no groups.`,
  ],
  owner_and_group: ["malformed", "Give an owner or a group, not both."],
  no_such_group: [
    "not_found",
    ({ group }: { group: string }) => `There is no group ${JSON.stringify(group)}.`,
  ],
  group_id_taken: [
    "forbidden",
    ({ id }: { id: string }) => `The id ${JSON.stringify(id)} is taken. Choose another.`,
  ],
  group_holds_protected: [
    "not_editable",
    ({ title }: { group: string; title: string }) =>
      `The group ${JSON.stringify(title)} holds a value that only the application can change, so only the application can remove it.`,
  ],
  too_many_new_groups: [
    "too_large",
    ({ limit }: { limit: number }) => `You can add at most ${count(limit, "group")} at a time.`,
  ],
  too_many_groups: [
    "too_large",
    ({ title, limit }: { title: string; limit: number }) =>
      `${JSON.stringify(title)} can hold at most ${count(limit, "group")} of your own. Remove some first.`,
  ],
  group_replaced: [
    "not_found",
    ({ group }: { group: string }) =>
      `The group ${JSON.stringify(group)} has been removed, and another group has its id now. Nothing was saved.`,
  ],
  group_id_reused: [
    "conflict",
    ({ id }: { id: string }) =>
      `The group ${JSON.stringify(id)} can't be brought back, because another group has its id now.`,
  ],
  owners_not_a_list: ["malformed", "Pass the owners as an array, not a string."],
  write_during_build: ["unavailable", "Settings can't be changed during next build."],
  live_is_shared: [
    "malformed",
    "A live view has only the shared values. For an owner's or a group's, use settings.get.",
  ],
  not_live_yet: [
    "not_loaded",
    ({ key }: { key: string }) =>
      `${key} has async code, and was declared after the live view was made. Await settings.live() again.`,
  ],
  settings_closed: ["unavailable", "These settings are closed."],

  code_timed_out: [
    "unavailable",
    ({ seconds }: { seconds: number }) =>
      `The project's own code did not answer within ${seconds} seconds.`,
  ],
  check_not_loaded: [
    "unavailable",
    ({ key }: { key: string }) =>
      `${key} can't be changed now, because a definition that checks it has failed to load. Nothing was changed.`,
  ],
  owner_storage_full: [
    "too_large",
    ({ maxBytes }: { maxBytes: number }) =>
      `Files may take ${describeSize(maxBytes)} in all. Remove one first.`,
  ],
  check_failed: ["unavailable", `The value could not be checked. ${SEE_LOG}`],
  lookup_failed: ["unavailable", ({ key }: KeyParams) => `The lookup of ${key} failed. ${SEE_LOG}`],
  preview_outdated: [
    "conflict",
    "Values have changed since the preview, so nothing was done. Preview it again.",
  ],
  write_contended: ["conflict", "Other writers kept changing these values. Try again."],
  too_many_unsaved_uploads: [
    "too_large",
    ({ maxBytes }: { maxBytes: number }) =>
      `You have ${describeSize(maxBytes)} of uploads that were never saved. Try again tomorrow.`,
  ],

  not_a_change_id: [
    "malformed",
    ({ id }: { id: string }) => `${JSON.stringify(id)} is not the id of a change.`,
  ],
  no_such_change: ["not_found", "There is no such change in the history."],
  history_pruned: [
    "invalid",
    ({ oldest }: { oldest: string }) => `The history reaches back only to ${oldest}.`,
  ],
  purge_while_broken: [
    "conflict",
    "A file failed to load, and may be the one that declares this key. Fix that first.",
  ],
  purge_renamed: [
    "conflict",
    ({ key }: KeyParams) =>
      `A newer deployment renamed an entry to "${key}", so its values are in use.`,
  ],
  export_while_broken: [
    "conflict",
    ({ keys }: { keys: number }) =>
      `The export would lack stored values, because a definition failed to load (${count(keys, "key")}). Fix that first.`,
  ],
  export_renamed: [
    "conflict",
    ({ key }: KeyParams) => `A newer deployment renamed "${key}". Export from there.`,
  ],
});
