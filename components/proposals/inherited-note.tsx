import { useQuery } from "@tanstack/react-query";
import { own } from "@/lib/shared/json/json.ts";
import type { Proposal } from "@/lib/shared/protocol/proposal-replies.ts";
import { shorten } from "@/lib/shared/text/format-text.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { describeValue } from "../values/describe-value.ts";

/** Says what "not set" amounts to, since that is what an approver has to weigh the change against. */
export function InheritedNote({ change }: { change: Proposal["changes"][number] }) {
  const { registry, owner, group, key, title, action, before, secret } = change;
  const isNeeded =
    Boolean(title) && !secret && (action === "reset" || (action === "set" && before === undefined));
  const { data } = useQuery({
    ...useDialboard().queries.values({ registry, owner, group }, key),
    enabled: isNeeded,
  });
  const current = isNeeded && own(data, key);
  if (!current) return null;
  return (
    <p className="wrap-anywhere text-muted text-sm">{`While it is not set, it is ${shorten(describeValue(current.inherited.value), 200)}.`}</p>
  );
}
