import { useQuery } from "@tanstack/react-query";
import {
  ArrowDownUp,
  Boxes,
  CircleUser,
  ClipboardCheck,
  FolderSearch,
  Globe,
  History,
  KeyRound,
  LayoutDashboard,
  LogOut,
  type LucideIcon,
  Puzzle,
  ScanSearch,
  Search,
  SlidersHorizontal,
  TriangleAlert,
  UserCog,
  Users,
  Webhook,
} from "lucide-react";
import type { PageDefinition } from "@/lib/browser/pages/load-page.ts";
import { PAGES } from "@/lib/browser/pages/page-table.ts";
import { registryLink } from "@/lib/browser/pages/page-urls.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import type { Translator } from "@/lib/shared/messages/translator.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { isStaff } from "@/lib/shared/protocol/grants.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { useHasProposals } from "../proposals/use-has-proposals.ts";
import { useDialboard, useRouter } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Link } from "../provider/link.tsx";
import { Brand } from "../ui/brand.tsx";
import { IconButton } from "../ui/button.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { useSignOut } from "./use-sign-out.ts";

interface SidebarProps {
  caller: Caller;
  registries: RegistrySummary[];
  onNavigate(): void;
  onSearch(): void;
}

type Item = [path: string, label: string, icon: LucideIcon];

function iconOfOwner(owner: string | undefined): LucideIcon {
  if (owner === undefined) return Globe;
  return owner === "user" ? UserCog : Boxes;
}

function groupsFor(
  caller: Caller,
  registries: RegistrySummary[],
  t: Translator,
): [string, Item[]][] {
  const itemsOf = (...pages: [PageDefinition, LucideIcon][]) =>
    pages
      .filter(([page]) => page.isOpenTo(caller))
      .map(([{ path, title, titleId }, icon]): Item => [path, titleId ? t(titleId) : title, icon]);
  const own = itemsOf([PAGES.preferences, SlidersHorizontal], [PAGES.ownAccount, CircleUser]);
  const general = itemsOf(
    [PAGES.overview, LayoutDashboard],
    [PAGES.proposals, ClipboardCheck],
    [PAGES.history, History],
    [PAGES.problems, TriangleAlert],
  );
  if (!PAGES.registry.isOpenTo(caller)) return [["", [...own, ...general]]];

  const toItem = ({ name, kind, title, owner }: RegistrySummary): Item => [
    registryLink({ registry: name }),
    title,
    kind === "code" ? Puzzle : iconOfOwner(owner),
  ];
  return [
    ["", general],
    ["Settings", registries.filter(({ kind }) => kind === "settings").map(toItem)],
    [
      "Code",
      [
        ...registries.filter(({ kind }) => kind === "code").map(toItem),
        ...itemsOf([PAGES.inspector, ScanSearch], [PAGES.discovery, FolderSearch]),
      ],
    ],
    [
      "Manage",
      itemsOf(
        [PAGES.importExport, ArrowDownUp],
        [PAGES.accounts, Users],
        [PAGES.tokens, KeyRound],
        [PAGES.webhooks, Webhook],
      ),
    ],
    ["You", own],
  ];
}

export function Sidebar({ caller, registries, onNavigate, onSearch }: SidebarProps) {
  const t = useTranslator();
  const { href, basePath, queries } = useDialboard();
  const current = `${useRouter().usePathname().slice(basePath.length).replace(/\/$/, "")}/`;
  const hydrated = useHydrated();
  const { signOut, error } = useSignOut(href("/sign-in"));
  const proposals = useHasProposals(caller) || undefined;
  const { data: waiting } = useQuery({
    ...queries.waitingProposals(),
    enabled: proposals === true && isStaff(caller),
  });
  const groups = groupsFor(
    { ...caller, uses: { ...caller.uses, proposals } },
    registries,
    t,
  ).filter(([, items]) => items.length > 0);

  return (
    <nav aria-label={t("nav.main")} className="flex h-full flex-col">
      <div className="flex min-h-16 shrink-0 items-center px-5 py-3">
        <Brand />
      </div>
      <button
        type="button"
        aria-keyshortcuts="Control+K Meta+K"
        className="mx-3 mb-3 flex min-h-8 items-center gap-2.5 rounded-md border bg-page px-2 text-muted hover:border-edge"
        aria-disabled={!hydrated}
        onClick={onSearch}
      >
        <Search aria-hidden className="size-4" />
        {t("search")}
        <kbd aria-hidden className="ms-auto font-sans text-xs pointer-coarse:hidden">
          {hydrated && navigator.userAgent.includes("Mac") ? "⌘K" : t("nav.shortcut")}
        </kbd>
      </button>
      <div className="flex-1 space-y-3.5 overflow-y-auto px-3 py-1">
        {groups.map(([heading, items]) => (
          <div key={heading}>
            {heading && <p className="px-2 pb-1 font-medium text-muted text-xs">{heading}</p>}
            {items.map(([path, label, Icon]) => (
              <Link
                key={path}
                to={path}
                onClick={onNavigate}
                aria-current={
                  current === path || current.startsWith(`${path}/`) ? "page" : undefined
                }
                className="flex min-h-7.5 items-center gap-2.5 rounded-md px-2 pointer-coarse:min-h-9 hover:bg-hover aria-[current]:bg-accent-soft aria-[current]:font-medium aria-[current]:text-accent"
              >
                <Icon aria-hidden className="size-4 shrink-0 opacity-75" />
                <span className="truncate">{label}</span>
                {path === PAGES.proposals.path && hydrated && Boolean(waiting) && (
                  <span className="ms-auto rounded-full bg-accent px-1.5 font-medium text-on-accent text-xs tabular-nums">
                    {waiting}
                    <span className="sr-only"> waiting for you</span>
                  </span>
                )}
              </Link>
            ))}
          </div>
        ))}
      </div>
      {error && (
        <p role="alert" className="px-5 pb-2 text-danger text-sm">
          {t("nav.stillSignedIn", { reason: describeError(error, t) })}
        </p>
      )}
      <div className="flex items-center gap-2 border-t py-3 pe-3 ps-5">
        <div className="min-w-0 flex-1">
          <p className="truncate font-medium text-sm">{caller.name}</p>
          <p className="truncate text-muted text-xs">{caller.email}</p>
        </div>
        {!caller.host && (
          <IconButton
            icon={LogOut}
            label={t("nav.signOut")}
            aria-disabled={!hydrated}
            onClick={signOut}
          />
        )}
        {caller.host && basePath && (
          <a href="/" className="link shrink-0 py-1 text-sm">
            {t("nav.backToSite")}
          </a>
        )}
      </div>
    </nav>
  );
}
