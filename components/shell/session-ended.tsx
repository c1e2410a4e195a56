import { signInAddress } from "@/lib/browser/pages/page-urls.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { SignInForm } from "../accounts/sign-in-form.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Dialog } from "../ui/dialog.tsx";

/** Lets a person whose session has ended get a new one without leaving the page. */
export function SessionEnded({ caller, onClose }: { caller: Caller | undefined; onClose(): void }) {
  const t = useTranslator();
  const usesPassword = !caller?.link && !caller?.sso && !caller?.host;
  const step =
    caller && !usesPassword ? (
      <InAnotherTab key="step" caller={caller} />
    ) : (
      t("session.enterPassword")
    );
  return (
    <Dialog title={t("session.ended")} onClose={onClose}>
      <p className="text-muted">{t.parts("session.next", { step })}</p>
      {usesPassword && <SignInForm email={caller?.email} onDone={onClose} />}
    </Dialog>
  );
}

function InAnotherTab({ caller }: { caller: Caller }) {
  const t = useTranslator();
  const { api, site } = useDialboard();
  if (caller.link) return t("session.openAgain");
  const address = caller.sso
    ? api.urls.singleSignOn()
    : site.signInUrl && signInAddress(site.signInUrl, location.pathname + location.search);
  const text = t("session.signInAgain");
  if (!address) return text;
  return (
    <a href={address} target="_blank" rel="noopener" className="link underline">
      {text}
    </a>
  );
}
