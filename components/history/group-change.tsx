import { isJsonObject, type Json } from "@/lib/shared/json/json.ts";
import { OTHER_GROUP } from "@/lib/shared/protocol/groups.ts";
import type { ChangeInfo } from "@/lib/shared/protocol/replies.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";

/** Titles may repeat, so the id is shown too. */
function nameOf(id: Json | undefined, title: string | undefined): string {
  if (typeof id !== "string") return "no group";
  if (id === OTHER_GROUP) return "another group";
  return distinctText(title === undefined || title === id ? id : `${title} (${id})`);
}

function describeGroup(
  value: Json | undefined,
  parentTitle: string | undefined,
  hasMoved: boolean,
) {
  if (!isJsonObject(value)) return undefined;
  const title = `“${distinctText(String(value.title))}”`;
  // To a customer, their own group is the outermost.
  if (value.parent === OTHER_GROUP && !hasMoved) return title;
  const place =
    value.parent === undefined ? "at the top" : `in ${nameOf(value.parent, parentTitle)}`;
  return `${title}, ${place}`;
}

/** An owner's move, or a change to a group's title or parent, as a sentence. */
export function GroupChange({ change }: { change: ChangeInfo }) {
  const { action, before, after, beforeLabel, afterLabel } = change;
  const describe = action === "move" ? nameOf : describeGroup;
  const hasMoved =
    isJsonObject(before) &&
    isJsonObject(after) &&
    (before.parent !== after.parent || before.title === after.title);
  const from = describe(before, beforeLabel, hasMoved);
  const to = describe(after, afterLabel, hasMoved);
  return (
    <p className="text-sm">{from && to ? `From ${from} to ${to}` : (to ?? `It was ${from}`)}</p>
  );
}
