import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import { isJsonObject, type Json } from "@/lib/shared/json/json.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import {
  ACCOUNTS,
  type Action,
  isGroupAction,
  isValueAction,
  TOKENS,
} from "@/lib/shared/protocol/changes.ts";
import { isFileValue } from "@/lib/shared/protocol/is-file-value.ts";
import type { ChangeInfo } from "@/lib/shared/protocol/replies.ts";
import { titleFromName } from "@/lib/shared/text/format-text.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Link } from "../provider/link.tsx";
import { Badge } from "../ui/badge.tsx";
import { Time } from "../ui/time.tsx";
import { describeValue } from "../values/describe-value.ts";
import { Differences } from "../values/differences.tsx";
import { GroupChange } from "./group-change.tsx";

const badgesIn = (t: Translator): Record<Action, string> => ({
  set: "",
  reset: t("entry.wasReset"),
  lock: t("entry.locked"),
  unlock: t("history.unlocked"),
  group: "",
  move: "Moved",
  erase: "Erased",
  add: "Added",
  change: "Changed",
  password: "New password",
  remove: "Removed",
  revoke: "Revoked",
  step: "",
});

function groupBadge({ before, after }: ChangeInfo): string {
  if (before === undefined) return "Added";
  return after === undefined ? "Removed" : "Changed";
}

interface ChangeViewProps {
  change: ChangeInfo & { reason?: string | null };
  /** Leaves out keys and owners, for members. */
  memberView?: boolean;
  action?: ReactNode;
}

/** One change, made or planned: what it is about, and a readable diff. */
export function ChangeView({ change, memberView, action: button }: ChangeViewProps) {
  const t = useTranslator();
  const { registry, key, owner, group, ownerLabel, title, action } = change;
  const badge = action === "group" ? groupBadge(change) : badgesIn(t)[action];
  const subject = isGroupAction(action)
    ? `Group in ${registry}`
    : `An owner's values in ${registry}`;
  const kind = { [ACCOUNTS]: "Account", [TOKENS]: "Token" }[registry];
  const qualifiedKey = `${registry}: ${key}`;
  return (
    <div className="wrap-anywhere space-y-1">
      <div className="flex items-start gap-2">
        <p className="flex min-h-6.5 min-w-0 flex-1 flex-wrap items-center gap-x-2.5">
          <span className="font-medium">
            {kind ? `${kind} ${key}` : (title ?? (key || subject))}
          </span>
          {!memberView &&
            isValueAction(action) &&
            (title ? (
              <Link
                to={registryLink({ registry, owner, group }, key)}
                className="py-1 font-mono text-muted text-xs hover:underline"
              >
                {qualifiedKey}
              </Link>
            ) : (
              <code className="text-muted">{qualifiedKey}</code>
            ))}
          {!memberView && owner !== undefined && (
            <Badge tone="accent">For {distinctText(ownerLabel ?? owner)}</Badge>
          )}
          {group !== undefined && (
            <Badge tone="accent">{`${action === "group" ? "" : "For the group "}${distinctText(ownerLabel ?? group)}`}</Badge>
          )}
          {badge && <Badge>{badge}</Badge>}
        </p>
        {button}
      </div>
      <Body change={change} memberView={memberView} />
    </div>
  );
}

function Body({ change, memberView }: ChangeViewProps) {
  const t = useTranslator();
  const { registry, key, title, action, before, after, secret, reason } = change;
  // Operators get the values as they are stored, and members as the form shows them.
  const { data } = useQuery({
    ...useDialboard().queries.registry(registry, { keys: [key] }),
    enabled: Boolean(memberView && title),
  });
  const schema = memberView ? data?.entries[0]?.schema : undefined;
  if (isGroupAction(action)) return <GroupChange change={change} />;
  if (secret) return <p className="text-muted text-sm">{t("secret.hidden")}</p>;
  if (action === "set" && isFileValue(after))
    return (
      <>
        <Differences before={before} after={after} schema={schema} />
        <FileLink {...after} />
      </>
    );
  if (action === "set" || action === "reset" || action === "change")
    return <Differences before={before} after={after} schema={schema} />;
  if (action === "lock" && after && after !== reason)
    return <p className="text-muted text-sm">{String(after)}</p>;
  if (action !== "add" || !isJsonObject(after)) return null;
  const facts = Object.entries(after).filter(([, value]) => value);
  return (
    <p className="text-muted text-sm">
      {facts.map(([name, value], index) => (
        <span key={name}>
          {index > 0 && " · "}
          {titleFromName(name)}: {describeFact(name, value)}
        </span>
      ))}
    </p>
  );
}

/** So that an approver can look at an upload. */
function FileLink({ id, name }: { id: string; name: string }) {
  return (
    <a
      href={useDialboard().api.urls.file(id)}
      target="_blank"
      rel="noreferrer"
      className="link inline-block py-1 text-sm"
    >
      {name}
    </a>
  );
}

function describeFact(name: string, value: Json): ReactNode {
  if (typeof value !== "string") return describeValue(value);
  return name === "expiresAt" ? <Time dayOnly at={value} /> : value;
}
