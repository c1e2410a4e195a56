import { useMutation } from "@tanstack/react-query";
import { FileText, ImageIcon, Upload, X } from "lucide-react";
import { useRef } from "react";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { describeError } from "@/lib/shared/errors/describe-error.ts";
import { DialboardError } from "@/lib/shared/errors/dialboard-error.ts";
import { sentenceOf } from "@/lib/shared/errors/issue-messages.ts";
import { issueAt } from "@/lib/shared/errors/issues.ts";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import { isJsonObject } from "@/lib/shared/json/json.ts";
import { describeSize, describeTypes } from "@/lib/shared/messages/format-files.ts";
import { useDialboard } from "../../provider/dialboard-provider.tsx";
import { useTranslator } from "../../provider/language.tsx";
import { Button, IconButton } from "../../ui/button.tsx";
import { useLatest } from "../../ui/use-latest.ts";
import { useForm } from "../form-context.ts";
import { controlProps, type ThemeWidgetProps } from "./widget-props.ts";

export function UploadWidget(props: ThemeWidgetProps) {
  const t = useTranslator();
  const { api } = useDialboard();
  const { id, schema, value, disabled, label, onChange } = props;
  const { layer, entry } = useForm();
  const { maxBytes = Infinity, types = [] } = schema["x-limits"] ?? {};
  const chooser = useRef<HTMLInputElement>(null);
  // The field may move in its list during the upload, so call the latest `onChange`.
  const report = useLatest(onChange);

  const upload = useMutation({
    async mutationFn(file: File) {
      if (file.size > maxBytes)
        throw refusal("too_large", [
          issueAt(entry.key, issueMessage("file_too_large", { maxBytes })),
        ]);
      return api.upload({ ...layer, key: entry.key, field: schema["x-field"] ?? 0 }, file);
    },
  });
  const { error } = upload;
  const [issue] = error instanceof DialboardError ? error.issues : [];
  const file = isJsonObject(value) ? value : undefined;
  const href = api.urls.file(String(file?.id));
  const Icon =
    types.length > 0 && types.every((type) => type.startsWith("image/")) ? ImageIcon : FileText;
  const limits = [describeTypes(types, t), t("file.upTo", { size: describeSize(maxBytes, t) })]
    .filter(Boolean)
    .join(" · ");

  return (
    <div className="min-w-0 max-w-md flex-1 space-y-1.5">
      <div className="flex items-center gap-3">
        <div className="grid size-12 shrink-0 place-items-center overflow-hidden rounded-md border bg-side">
          {String(file?.type).startsWith("image/") ? (
            <img src={href} alt="" className="size-12 object-contain" />
          ) : (
            <Icon aria-hidden className="size-5 text-muted" />
          )}
        </div>
        <div role="status" className="min-w-0 flex-1">
          {file && !upload.isPending ? (
            <a href={href} target="_blank" rel="noreferrer" className="link block truncate py-0.5">
              {String(file.name)}
            </a>
          ) : (
            <p className="py-0.5">{t(upload.isPending ? "file.uploading" : "file.none")}</p>
          )}
          <p className="text-muted text-xs">{file ? describeSize(Number(file.size), t) : limits}</p>
        </div>
        {!disabled && (
          <Button
            small
            icon={Upload}
            {...controlProps(props)}
            aria-label={t(file ? "file.replaceFor" : "file.uploadFor", { name: label })}
            onClick={() => chooser.current?.click()}
          >
            {t(file ? "file.replace" : "file.upload")}
          </Button>
        )}
        {file && !disabled && (
          <IconButton
            icon={X}
            label={t("field.remove", { name: String(file.name) })}
            onClick={() => {
              upload.reset();
              onChange(null);
              document.getElementById(id)?.focus();
            }}
          />
        )}
      </div>
      <input
        ref={chooser}
        hidden
        type="file"
        accept={types.join()}
        onChange={({ target }) => {
          const [chosen] = target.files ?? [];
          if (chosen) upload.mutate(chosen, { onSuccess: (stored) => report(stored) });
          target.value = "";
        }}
      />
      {error && (
        <p role="alert" className="wrap-anywhere text-danger text-sm">
          {t("file.failed", {
            name: upload.variables?.name,
            reason: issue ? sentenceOf(issue, t) : describeError(error, t),
          })}
        </p>
      )}
    </div>
  );
}
