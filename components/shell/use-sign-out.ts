import { useMutation } from "@tanstack/react-query";
import { announceSignOut } from "@/lib/browser/pages/account-tabs.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useLeaveGuard } from "../ui/leave-guard.tsx";

export function useSignOut(nextAddress: string) {
  const { api, href } = useDialboard();
  const { leave } = useLeaveGuard();
  const { mutate, error } = useMutation({
    mutationFn: api.signOut,
    onSuccess() {
      announceSignOut(href("/"));
      // A full page load leaves nothing of this account in memory.
      location.assign(nextAddress);
    },
  });
  return { signOut: () => leave(mutate), error };
}
