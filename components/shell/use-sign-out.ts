import { useMutation } from "@tanstack/react-query";
import { announceSignOut } from "@/lib/client/account-tabs.ts";
import { api } from "@/lib/client/api-client.ts";
import { useLeaveGuard } from "./leave-guard.tsx";

export function useSignOut(nextAddress: string) {
  const { leave } = useLeaveGuard();
  const { mutate, error } = useMutation({
    mutationFn: api.signOut,
    onSuccess() {
      announceSignOut();
      // A full page load leaves nothing of this account in memory.
      location.assign(nextAddress);
    },
  });
  return { signOut: () => leave(mutate), error };
}
