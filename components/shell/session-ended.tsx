import type { Caller } from "@/lib/protocol/replies.ts";
import { SignInForm } from "../accounts/sign-in-form.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Dialog } from "../ui/dialog.tsx";

/** Lets a person whose session has ended get a new one without leaving the page. */
export function SessionEnded({ caller, onClose }: { caller: Caller | undefined; onClose(): void }) {
  const { api } = useDialboard();
  const usesPassword = !caller?.link && !caller?.sso;
  return (
    <Dialog title="Your session has ended" onClose={onClose}>
      <p className="text-muted">
        Nothing on this page is lost. {usesPassword && "Enter your password"}
        {caller?.link && "Open your preferences from the application in another tab"}
        {caller?.sso && (
          <a
            href={api.urls.singleSignOn()}
            target="_blank"
            rel="noopener"
            className="link underline"
          >
            Sign in again in another tab
          </a>
        )}
        , then try again.
      </p>
      {usesPassword && <SignInForm email={caller?.email} onDone={onClose} />}
    </Dialog>
  );
}
