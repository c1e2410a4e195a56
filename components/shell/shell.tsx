"use client";

import { Menu, Search } from "lucide-react";
import { Activity, type ReactNode, useState } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { isStaff } from "@/lib/shared/protocol/grants.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { useTranslator } from "../provider/language.tsx";
import { Brand } from "../ui/brand.tsx";
import { IconButton } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { LeaveGuard } from "../ui/leave-guard.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";
import { useShortcut } from "../ui/use-shortcut.ts";
import { SearchDialog } from "./search-dialog.tsx";
import { Sidebar } from "./sidebar.tsx";
import { useLiveUpdates } from "./use-live-updates.ts";

interface ShellProps {
  caller: Caller;
  registries: RegistrySummary[];
  children: ReactNode;
}

export function Shell({ caller, registries, children }: ShellProps) {
  const t = useTranslator();
  const [open, setOpen] = useState<"menu" | "search">();
  const close = () => setOpen(undefined);
  const search = () => setOpen("search");
  useShortcut("k", search);
  useLiveUpdates(caller.id);
  const sidebar = (
    <Sidebar caller={caller} registries={registries} onNavigate={close} onSearch={search} />
  );

  return (
    <LeaveGuard>
      <a
        href="#main"
        className="fixed -top-20 inset-s-2 z-50 rounded-md bg-raised px-3 py-2 focus:top-2"
      >
        {t("nav.skip")}
      </a>
      <div className="flex min-h-dvh max-lg:flex-col">
        <div className="sticky top-0 h-dvh w-58 shrink-0 border-e bg-side max-lg:hidden">
          <Activity>{sidebar}</Activity>
        </div>
        <PhoneHeader onMenu={() => setOpen("menu")} onSearch={search} />
        <main id="main" tabIndex={-1} className="flex min-w-0 flex-1 flex-col">
          {children}
        </main>
      </div>
      {open === "search" && <SearchDialog memberView={!isStaff(caller)} onClose={close} />}
      {open === "menu" && (
        <Dialog bare title={t("nav.menu")} onClose={close} className="h-dvh max-h-none w-68">
          {sidebar}
        </Dialog>
      )}
    </LeaveGuard>
  );
}

function PhoneHeader({ onMenu, onSearch }: { onMenu(): void; onSearch(): void }) {
  const t = useTranslator();
  const hydrated = useHydrated();
  return (
    <header className="flex min-h-12 items-center gap-2 border-b bg-side px-3 py-1 lg:hidden">
      <IconButton icon={Menu} label={t("nav.menu")} aria-disabled={!hydrated} onClick={onMenu} />
      <Brand />
      <IconButton
        icon={Search}
        label={t("search")}
        className="ms-auto"
        aria-disabled={!hydrated}
        onClick={onSearch}
      />
    </header>
  );
}
