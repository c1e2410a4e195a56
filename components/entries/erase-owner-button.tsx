import { useQueryClient } from "@tanstack/react-query";
import { Trash2 } from "lucide-react";
import { useState } from "react";
import type { OwnerInfo } from "@/lib/shared/protocol/page-replies.ts";
import { distinctText } from "@/lib/shared/text/invisible.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { ActionForm } from "../ui/action-form.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";

export function EraseOwnerButton({ registry, owner }: { registry: string; owner: OwnerInfo }) {
  const { api } = useDialboard();
  const client = useQueryClient();
  const hydrated = useHydrated();
  const [open, setOpen] = useState(false);

  async function erase() {
    await api.eraseOwner({ registry, owner: owner.id });
    setOpen(false);
    await client.invalidateQueries();
  }
  return (
    <>
      <IconButton
        icon={Trash2}
        label="Erase this owner"
        aria-disabled={!hydrated}
        onClick={() => setOpen(true)}
      />
      {open && (
        <Dialog title={`Erase ${distinctText(owner.label)}?`} onClose={() => setOpen(false)}>
          <ActionForm danger submit="Erase permanently" action={erase}>
            <p className="text-muted">
              This deletes the owner's values and files in this registry, and their history. It
              can't be reverted.
            </p>
          </ActionForm>
          <Button data-autofocus className="w-full" onClick={() => setOpen(false)}>
            Cancel
          </Button>
        </Dialog>
      )}
    </>
  );
}
