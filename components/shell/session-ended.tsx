import { signInAddress } from "@/lib/pages/page-urls.ts";
import type { Caller } from "@/lib/protocol/replies.ts";
import { SignInForm } from "../accounts/sign-in-form.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Dialog } from "../ui/dialog.tsx";

/** Lets a person whose session has ended get a new one without leaving the page. */
export function SessionEnded({ caller, onClose }: { caller: Caller | undefined; onClose(): void }) {
  const usesPassword = !caller?.link && !caller?.sso && !caller?.host;
  return (
    <Dialog title="Your session has ended" onClose={onClose}>
      <p className="text-muted">
        Nothing on this page is lost.{" "}
        {caller && !usesPassword ? <InAnotherTab caller={caller} /> : "Enter your password"}, then
        try again.
      </p>
      {usesPassword && <SignInForm email={caller?.email} onDone={onClose} />}
    </Dialog>
  );
}

function InAnotherTab({ caller }: { caller: Caller }) {
  const { api, site } = useDialboard();
  if (caller.link) return "Open your preferences from the application in another tab";
  const address = caller.sso
    ? api.urls.singleSignOn()
    : site.signInUrl && signInAddress(site.signInUrl, location.pathname + location.search);
  const text = "Sign in again in another tab";
  if (!address) return text;
  return (
    <a href={address} target="_blank" rel="noopener" className="link underline">
      {text}
    </a>
  );
}
