import { text } from "node:stream/consumers";
import { codeAccess } from "../../access/access.ts";
import { findRegistry } from "../../catalog/compile/find-entries.ts";
import { listGroups } from "../../settings/inspect/list-groups.ts";
import { changeGroups } from "../../settings/operations/change-groups.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { groupChanges } from "../../shared/input/group-input.ts";
import { parseInput } from "../../shared/input/parse-input.ts";
import type { GroupChanges } from "../../shared/protocol/groups.ts";
import { count } from "../../shared/text/format-text.ts";
import { asCommand, openForCommand, type RootOption } from "../open-for-command.ts";
import { finish, table } from "../terminal.ts";

type ChangeOptions = RootOption & { reason?: string };

export async function list(name: string, options: RootOption & { json?: boolean }) {
  const project = await openForCommand(options, "read");
  const { groups } = await listGroups(
    project,
    findRegistry(project.definitions(), name).name,
    codeAccess(project),
    {},
  );
  const rows = groups.map(({ id, title, level }) => ["  ".repeat(level) + id, title]);
  finish(
    options.json
      ? [JSON.stringify({ groups }, null, 2)]
      : rows.length > 0
        ? table(rows, "")
        : ["There are no groups."],
  );
}

export function set(
  name: string,
  id: string,
  options: ChangeOptions & { title?: string; parent?: string | false; from?: string },
) {
  const { title, parent, from } = options;
  return change(
    name,
    {
      groups: [
        { id, title, parent: parent === false ? null : parent, from: from === "" ? null : from },
      ],
    },
    options,
  );
}

export async function move(
  name: string,
  given: string[],
  options: ChangeOptions & { to?: string; out?: boolean },
) {
  if (options.to === undefined && !options.out) throw setupError("move_needs_group");
  const owners =
    given.join() === "-"
      ? (await text(process.stdin))
          .replace(/^\uFEFF/, "")
          .split(/\r?\n/)
          .filter(Boolean)
      : given;
  await change(
    name,
    { owners: [...new Set(owners)].map((owner) => ({ owner, group: options.to ?? null })) },
    options,
  );
}

async function change(name: string, changes: GroupChanges, options: ChangeOptions) {
  const project = await openForCommand(options, "write");
  const request = asCommand(project, options.reason);
  const result = await changeGroups(
    project,
    request,
    findRegistry(project.definitions(), name),
    parseInput(groupChanges, changes, { name: "arguments" }),
  );
  await project.close();
  finish([result.count === 0 ? "Nothing changed." : `Made ${count(result.count, "change")}.`]);
}
