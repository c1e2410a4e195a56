import clsx from "clsx";
import { Lock } from "lucide-react";
import { memo, type ReactNode } from "react";
import type { Draft } from "@/lib/browser/drafts/draft.ts";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import type { EntryInfo, ResolvedDetail } from "@/lib/shared/protocol/replies.ts";
import { useTranslator } from "../provider/language.tsx";
import { Link } from "../provider/link.tsx";
import { Badge } from "../ui/badge.tsx";
import { useEditor } from "./editor-context.ts";
import { Source } from "./value-source.tsx";

interface HeaderProps {
  entry: EntryInfo;
  current: ResolvedDetail;
  draft: Draft | undefined;
  isEntryPage: boolean | undefined;
  ids: { title: string; control: string; help: string };
  /** The entry's buttons. */
  children: ReactNode;
}

export function EntryHeader({ entry, current, draft, isEntryPage, ids, children }: HeaderProps) {
  const t = useTranslator();
  const { key, title, description, editable, deprecated } = entry;
  const { memberView, isEmbedded } = useEditor();
  const lock =
    current.locked &&
    t(current.lockReason ? "entry.lockedBecause" : "entry.locked", { reason: current.lockReason });
  const restriction = lock || (!editable && t("entry.readOnly"));
  return (
    <div className="wrap-anywhere">
      <div className="flex flex-wrap items-center gap-x-2.5">
        <h3 id={ids.title} className={isEntryPage ? "hidden" : "font-semibold"}>
          <label htmlFor={ids.control}>{title}</label>
        </h3>
        {!memberView && !isEmbedded && <KeyLink entryKey={key} isEntryPage={isEntryPage} />}
        {draft && <Badge tone="warn">{t(draft.reset ? "entry.willReset" : "entry.edited")}</Badge>}
        {!draft && current.stored !== undefined && !isEmbedded && (
          <Badge tone="accent">{t("entry.modified")}</Badge>
        )}
        {deprecated && <Badge tone="warn">{t("entry.deprecated")}</Badge>}
        {entry.approval && editable && <Badge>{t("entry.needsApproval")}</Badge>}
        <div className="ms-auto flex min-h-6.5 items-center text-muted text-xs">
          {children}
          {!memberView && (!isEmbedded || current.source === "group") && <Source {...current} />}
        </div>
      </div>
      <div id={ids.help} className="text-muted text-sm">
        {description && (
          <p className="whitespace-pre-line">
            <bdi>{description}</bdi>
          </p>
        )}
        {typeof deprecated === "string" && (
          <p className="text-warn">
            <bdi>{deprecated}</bdi>
          </p>
        )}
        {restriction && (
          <p className="flex gap-1.5 text-ink">
            <Lock aria-hidden className="mt-0.5 size-3.5 shrink-0 text-muted" />
            {restriction}
          </p>
        )}
      </div>
    </div>
  );
}

const KeyLink = memo(function KeyLink({
  entryKey,
  isEntryPage,
}: {
  entryKey: string;
  isEntryPage: boolean | undefined;
}) {
  const { layer } = useEditor();
  return (
    <Link
      to={registryLink(layer, entryKey)}
      className={clsx(
        "flex min-h-6 items-center rounded-sm font-mono text-muted text-xs hover:underline",
        !isEntryPage && "max-sm:order-last max-sm:basis-full",
      )}
    >
      {entryKey}
    </Link>
  );
});
