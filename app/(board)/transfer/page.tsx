import { forbidden } from "next/navigation";
import { signedInPage } from "@/app/_server/page.tsx";
import { ImportExportPage } from "@/components/import-export/import-export-page.tsx";
import { hasRole } from "@/lib/protocol/roles.ts";

export const metadata = { title: "Import and export" };

export default function Page() {
  return signedInPage("/transfer", async (caller) =>
    hasRole(caller, "viewer") ? (
      <ImportExportPage canImport={hasRole(caller, "operator")} />
    ) : (
      forbidden()
    ),
  );
}
