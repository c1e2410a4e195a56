import { useMutation } from "@tanstack/react-query";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { useLeaveGuard } from "../ui/leave-guard.tsx";

export function useSignOut(nextAddress: string) {
  const { api, person } = useDialboard();
  const { leave } = useLeaveGuard();
  const { mutate, error } = useMutation({
    mutationFn: api.signOut,
    onSuccess() {
      person.markSignedOut();
      // A full page load leaves nothing of this account in memory.
      location.assign(nextAddress);
    },
  });
  return { signOut: () => leave(mutate), error };
}
