import { isJsonObject, type Json } from "@/lib/shared/json/json.ts";
import type { ChangeInfo } from "@/lib/shared/protocol/replies.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";

/** Titles may repeat, so the id is shown too. */
function nameOf(id: Json | undefined, title: string | undefined): string {
  if (typeof id !== "string") return "no group";
  return distinctText(title === undefined || title === id ? id : `${title} (${id})`);
}

function describeGroup(value: Json | undefined, parentTitle: string | undefined) {
  if (!isJsonObject(value)) return undefined;
  const place =
    value.parent === undefined ? "at the top" : `in ${nameOf(value.parent, parentTitle)}`;
  return `“${distinctText(String(value.title))}”, ${place}`;
}

/** An owner's move, or a change to a group's title or parent, as a sentence. */
export function GroupChange({ change }: { change: ChangeInfo }) {
  const { action, before, after, beforeLabel, afterLabel } = change;
  const describe = action === "move" ? nameOf : describeGroup;
  const from = describe(before, beforeLabel);
  const to = describe(after, afterLabel);
  return (
    <p className="text-sm">{from && to ? `From ${from} to ${to}` : (to ?? `It was ${from}`)}</p>
  );
}
