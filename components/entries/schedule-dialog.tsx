import { type ReactNode, useRef, useState } from "react";
import { issueMessage } from "@/lib/errors/issue-messages.ts";
import { issueAt } from "@/lib/errors/issues.ts";
import { refusal } from "@/lib/errors/refusal.ts";
import type { ProposalOptions } from "@/lib/pages/api-client.ts";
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
  const boxes = useRef<HTMLDivElement>(null);
  const [typed, setTyped] = useState({ at: "", until: "" });
  async function choose(fields: Record<string, string>) {
    const [at, until] = ["at", "until"].map((name) =>
      momentIn(boxes.current?.querySelector<HTMLInputElement>(`[name=${name}]`) ?? null, name),
    );
    if (!at && !until) throw refuse("at", "enter_date_time");
    if (at && until && until <= at) throw refuse("until", "not_after_start");
    onClose();
    onChoose({ at, until, reason: fields.reason });
  }
  const timeField = (name: "at" | "until", label: string, ifEmpty: string) => (
    <Field
      {...{ name, label }}
      type="datetime-local"
      max="9999-12-31T23:59"
      help={typed[name] ? zoneName(new Date(typed[name])) : ifEmpty}
      onChange={({ target }) => setTyped({ ...typed, [name]: target.value })}
    />
  );
  return (
    <Dialog title="Schedule these changes" onClose={onClose}>
      {children}
      <ActionForm submit={needsApproval ? "Propose" : "Schedule"} action={choose}>
        <div ref={boxes} className="space-y-4">
          {timeField(
            "at",
            "From",
            `Leave it empty to start ${needsApproval ? "once approved" : "now"}.`,
          )}
          {timeField(
            "until",
            "Until",
            "The earlier values then come back. Leave it empty to keep the new ones.",
          )}
        </div>
        <Field
          name="reason"
          label="Reason (optional)"
          autoComplete="off"
          maxLength={1000}
          defaultValue={reason}
        />
      </ActionForm>
    </Dialog>
  );
}
