import {
  createContext,
  type ReactNode,
  use,
  useEffect,
  useEffectEvent,
  useMemo,
  useRef,
  useState,
} from "react";
import { useRouter } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { ConfirmDialog } from "./confirm-dialog.tsx";

interface Unsaved {
  any(): boolean;
  discard(): void;
}

interface Guard {
  /** Runs `go` now, or once the user has agreed to give up their edits. */
  leave(go: () => void): void;
  /** Goes to a page, asking first if that would lose edits. */
  visit(href: string): void;
  protect(unsaved: Unsaved): () => void;
}

const GuardContext = createContext<Guard | undefined>(undefined);

export function useLeaveGuard(): Guard {
  const guard = use(GuardContext);
  if (!guard) throw new Error("useLeaveGuard needs a LeaveGuard above it");
  return guard;
}

/** Drafts belong to one path and owner. Changing the search or the section keeps them. */
function losesEdits(href: string): boolean {
  const to = new URL(href, location.href);
  const from = new URL(location.href);
  return (
    to.pathname !== from.pathname || to.searchParams.get("owner") !== from.searchParams.get("owner")
  );
}

/** Asks for confirmation before a link, the back button or closing the tab discards edits. */
export function LeaveGuard({ children }: { children: ReactNode }) {
  const t = useTranslator();
  const navigation = useRouter().useNavigation();
  const unsaved = useRef<Unsaved>(undefined);
  const [waiting, setWaiting] = useState<{ go(): void }>();

  const guard = useMemo<Guard>(() => {
    const leave = (go: () => void) => (unsaved.current?.any() ? setWaiting({ go }) : go());
    return {
      leave,
      visit: (href) =>
        losesEdits(href) ? leave(() => navigation.push(href)) : navigation.push(href),
      protect(edits) {
        unsaved.current = edits;
        return () => {
          if (unsaved.current === edits) unsaved.current = undefined;
        };
      },
    };
  }, [navigation]);

  const onClick = useEffectEvent((event: MouseEvent) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const elsewhere =
      event.metaKey ||
      event.ctrlKey ||
      event.shiftKey ||
      link?.target === "_blank" ||
      link?.hasAttribute("download");
    if (!link || elsewhere || !unsaved.current?.any() || !losesEdits(link.href)) return;
    event.preventDefault();
    guard.visit(link.href);
  });
  const onNavigate = useEffectEvent((event: NavigateEvent) => {
    const { navigationType, cancelable, destination } = event;
    if (navigationType !== "traverse" || !cancelable) return;
    if (!unsaved.current?.any() || !losesEdits(destination.url)) return;
    event.preventDefault();
    guard.leave(() => window.navigation.traverseTo(destination.key));
  });

  useEffect(() => {
    const stop = new AbortController();
    const { signal } = stop;
    document.addEventListener("click", onClick, { capture: true, signal });
    window.navigation?.addEventListener("navigate", onNavigate, { signal });
    window.addEventListener(
      "beforeunload",
      (event) => unsaved.current?.any() && event.preventDefault(),
      { signal },
    );
    return () => stop.abort();
  }, []);

  return (
    <GuardContext value={guard}>
      {children}
      {waiting && (
        <ConfirmDialog
          danger
          title={t("leave.title")}
          confirm={t("leave.discard")}
          cancel={t("leave.stay")}
          onClose={() => setWaiting(undefined)}
          onConfirm={() => {
            unsaved.current?.discard();
            waiting.go();
          }}
        >
          <p className="text-muted">{t("leave.text")}</p>
        </ConfirmDialog>
      )}
    </GuardContext>
  );
}
