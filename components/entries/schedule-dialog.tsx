import { type ReactNode, useRef, useState } from "react";
import type { ProposalOptions } from "@/lib/browser/pages/api-client.ts";
import { issueMessage } from "@/lib/shared/errors/create-message.ts";
import { issueAt } from "@/lib/shared/errors/issues.ts";
import { refusal } from "@/lib/shared/errors/refusal.ts";
import { useTranslator } from "../provider/language.tsx";
import { ActionForm, Field } from "../ui/action-form.tsx";
import { Dialog } from "../ui/dialog.tsx";
import { readLocalTime, zoneName } from "../ui/local-time.ts";

interface ScheduleProps {
  reason: string;
  needsApproval: boolean;
  /** What is being scheduled. */
  children: ReactNode;
  onChoose(options: ProposalOptions): void;
  onClose(): void;
}

const refuse = (
  field: string,
  code: "enter_date_time" | "skipped_time" | "not_in_future" | "not_after_start",
) => refusal("invalid", [issueAt(field, issueMessage(code))]);

/** A box that is half filled in has no value, which must not pass for "now" or "for good". */
function momentIn(input: HTMLInputElement | null, field: string): string | undefined {
  if (input?.validity.badInput) throw refuse(field, "enter_date_time");
  if (!input?.value) return undefined;
  const moment = readLocalTime(input.value);
  if (!moment) throw refuse(field, "skipped_time");
  if (moment <= new Date()) throw refuse(field, "not_in_future");
  return moment.toISOString();
}

/** Asks when the drafts should apply, and until when. */
export function ScheduleDialog({
  reason,
  needsApproval,
  children,
  onChoose,
  onClose,
}: ScheduleProps) {
  const t = useTranslator();
  const boxes = useRef<HTMLDivElement>(null);
  const [typed, setTyped] = useState({ at: "", until: "" });
  async function choose(fields: Record<string, string>) {
    const momentNamed = (name: string) =>
      momentIn(boxes.current?.querySelector<HTMLInputElement>(`[name=${name}]`) ?? null, name);
    const at = momentNamed("at");
    const until = momentNamed("until");
    if (!at && !until) throw refuse("at", "enter_date_time");
    if (at && until && until <= at) throw refuse("until", "not_after_start");
    onClose();
    onChoose({ at, until, reason: fields.reason });
  }
  const timeField = (name: "at" | "until", label: string, ifEmpty: string) => (
    <Field
      name={name}
      label={label}
      type="datetime-local"
      max="9999-12-31T23:59"
      help={typed[name] ? zoneName(new Date(typed[name])) : `${zoneName(new Date())}. ${ifEmpty}`}
      onChange={({ target }) => setTyped({ ...typed, [name]: target.value })}
    />
  );
  return (
    <Dialog title={t("schedule.title")} onClose={onClose}>
      {children}
      <ActionForm submit={t(needsApproval ? "propose" : "schedule")} action={choose}>
        <div ref={boxes} className="space-y-4">
          {timeField(
            "at",
            t("schedule.from"),
            t(needsApproval ? "schedule.startsApproved" : "schedule.startsNow"),
          )}
          {timeField("until", t("schedule.until"), t("schedule.ends"))}
        </div>
        <Field
          name="reason"
          label={t("save.reasonOptional")}
          autoComplete="off"
          maxLength={1000}
          defaultValue={reason}
        />
      </ActionForm>
    </Dialog>
  );
}
