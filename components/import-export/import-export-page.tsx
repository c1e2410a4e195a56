"use client";

import { Download, Upload } from "lucide-react";
import { useRef, useState } from "react";
import { PreviewDialog } from "../history/preview-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Button } from "../ui/button.tsx";
import { PageLayout } from "../ui/page-layout.tsx";
import { useHydrated } from "../ui/use-hydrated.ts";

export function ImportExportPage({ canImport }: { canImport: boolean }) {
  const { api } = useDialboard();
  const hydrated = useHydrated();
  const chooser = useRef<HTMLInputElement>(null);
  const [owners, setOwners] = useState(false);
  const [replace, setReplace] = useState(false);
  const [file, setFile] = useState<File>();
  const [status, setStatus] = useState("");

  return (
    <PageLayout
      title="Import and export"
      description="Move values between installations, or keep them in version control."
    >
      <fieldset disabled={!hydrated} className="mt-3 max-w-2xl space-y-8 pb-10">
        <section className="space-y-3">
          <h2 className="font-semibold text-lg">Export</h2>
          <p className="text-muted">
            Stored values and locks, in an order that diffs well. Defaults and secrets are never
            included.
          </p>
          <Option
            label="Include each owner's values"
            help="Such as every user's own preferences."
            checked={owners}
            onChange={setOwners}
          />
          <div className="flex flex-wrap gap-2">
            {(["yaml", "json"] as const).map((format) => (
              <a
                key={format}
                download
                href={api.urls.export(format, owners)}
                className="inline-flex min-h-8 items-center gap-1.5 rounded-md border border-edge bg-raised px-3 font-medium hover:bg-hover"
              >
                <Download aria-hidden className="size-4" />
                Download {format.toUpperCase()}
              </a>
            ))}
          </div>
        </section>
        {canImport && (
          <section className="space-y-3 border-t pt-7">
            <h2 className="font-semibold text-lg">Import</h2>
            <p className="text-muted">
              You see the differences first. Then all of them are applied, or none.
            </p>
            <Option
              label="Replace"
              help="Also reset and unlock what the file leaves out. Otherwise the file is merged in."
              checked={replace}
              onChange={setReplace}
            />
            <Button icon={Upload} onClick={() => chooser.current?.click()}>
              Choose a file…
            </Button>
            <input
              ref={chooser}
              hidden
              type="file"
              accept=".json,.yaml,.yml"
              onChange={({ target }) => {
                setStatus("");
                setFile(target.files?.[0]);
                target.value = "";
              }}
            />
            <p role="status" className="text-good text-sm">
              {status}
            </p>
          </section>
        )}
      </fieldset>
      {file && (
        <PreviewDialog
          title={`Import ${file.name}?`}
          run={(options) => api.importFile(file, replace, options)}
          onDone={setStatus}
          onClose={() => setFile(undefined)}
        />
      )}
    </PageLayout>
  );
}

interface OptionProps {
  label: string;
  help: string;
  checked: boolean;
  onChange(checked: boolean): void;
}

function Option({ label, help, checked, onChange }: OptionProps) {
  return (
    <label className="flex w-fit gap-2.5">
      <input
        type="checkbox"
        className="mt-0.5 size-4 shrink-0"
        checked={checked}
        onChange={(event) => onChange(event.target.checked)}
      />
      <span>
        {label} <span className="block text-muted text-sm">{help}</span>
      </span>
    </label>
  );
}
