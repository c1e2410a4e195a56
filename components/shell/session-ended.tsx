import { useEffect, useState } from "react";
import { signInAddress } from "@/lib/browser/pages/page-urls.ts";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { SignInForm } from "../accounts/sign-in-form.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useTranslator } from "../provider/language.tsx";
import { Button } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";

const usesPassword = ({ link, sso, host }: Caller) => !link && !sso && !host;

/** Stands in for a page or a form while nobody is signed in, and lets its person come back. */
export function SessionEnded() {
  const t = useTranslator();
  const { person, href } = useDialboard();
  const { caller } = person;
  const [isAsking, setAsking] = useState(false);
  // The dialog covers a host's whole page, so it opens by itself only for edits that are waiting.
  useEffect(() => setAsking(person.waitingDrafts.size > 0), [person]);
  function close() {
    setAsking(false);
    person.check();
  }
  if (!caller) return null;
  return (
    <>
      <p>{t("session.hidden")}</p>
      <div className="flex flex-wrap items-center gap-x-4 gap-y-2">
        <Button variant="primary" onClick={() => setAsking(true)}>
          {t("session.continue")}
        </Button>
        {usesPassword(caller) && (
          <a href={href("/sign-in")} className="link py-1 underline">
            {t("session.somebodyElse")}
          </a>
        )}
      </div>
      {isAsking && <SignInAgain caller={caller} onClose={close} />}
    </>
  );
}

function SignInAgain({ caller, onClose }: { caller: Caller; onClose(): void }) {
  const t = useTranslator();
  const step = usesPassword(caller) ? (
    t("session.enterPassword")
  ) : (
    <InAnotherTab key="step" caller={caller} />
  );
  return (
    <Dialog title={t("session.ended")} onClose={onClose}>
      <p className="text-muted">{t.parts("session.next", { step })}</p>
      {usesPassword(caller) && <SignInForm email={caller.email} onDone={onClose} />}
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
