import { X } from "lucide-react";
import { useId } from "react";
import type { ReportedIssue } from "@/lib/shared/errors/issues.ts";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { RIGHTS } from "@/lib/shared/protocol/roles.ts";
import { titleFromName } from "@/lib/shared/text/format-text.ts";
import { GroupPicker } from "../groups/group-picker.tsx";
import { useChosenGroup } from "../groups/use-chosen-group.ts";
import { useGroupTitle } from "../groups/use-group-title.ts";
import { IconButton } from "../ui/button.tsx";
import { PickerField } from "../ui/picker-field.tsx";
import { fieldsOf, type GrantDraft, type GrantFields, type Whose } from "./grant-draft.ts";
import { VERBS } from "./grant-list.tsx";
import { OwnerPicker, RegistryPicker, SectionPicker, WHOLE_REGISTRY } from "./pickers.tsx";
import { useOwnerTitle, useSectionTitle } from "./use-titles.ts";

interface GrantRowProps {
  label: string;
  draft: GrantDraft;
  registries: RegistrySummary[];
  /** Each has the path `[index, field]`. */
  issues: readonly ReportedIssue[];
  onChange(draft: GrantDraft): void;
  onRemove(): void;
}

export function GrantRow({ label, draft, registries, issues, onChange, onRemove }: GrantRowProps) {
  const errorId = useId();
  const { registry } = draft;
  const summary = registries.find(({ name }) => name === registry);
  const fields = fieldsOf(draft, registries);
  const edit = (change: Partial<GrantDraft>) => onChange({ ...draft, ...change });
  const errorOf = (field: string) =>
    issues.some(({ path }) => path[1] === field) ? errorId : undefined;
  const limits = { fields, kind: summary?.owner, edit, errorOf };

  return (
    <fieldset aria-label={label} className="flex items-start gap-1 py-3">
      <div className="grid min-w-0 flex-1 gap-x-3 gap-y-2 sm:grid-cols-3 [&_label]:mb-0.5 [&_label]:font-normal [&_label]:text-muted [&_label]:text-xs">
        <PickerField
          label="Registry"
          chosen={summary?.title ?? registry}
          placeholder="Choose…"
          errorId={errorOf("registry")}
        >
          {(close) => (
            <RegistryPicker
              offers={({ kind }) => kind === "settings"}
              current={registry}
              onPick={(name) => {
                edit({ registry: name });
                close();
              }}
              onClose={close}
            />
          )}
        </PickerField>
        {registry !== undefined && (
          <>
            <SectionField registry={registry} {...limits} />
            <SelectField
              label="Right"
              value={draft.may}
              options={RIGHTS.map((right) => [right, titleFromName(VERBS[right])])}
              onChange={(may) => edit({ may })}
            />
            <WhoseField registry={registry} {...limits} />
            {fields.whose === "group" && <GroupField registry={registry} {...limits} />}
            {fields.whose === "owner" && <OwnerField registry={registry} {...limits} />}
          </>
        )}
        <div id={errorId} className="wrap-anywhere col-span-full text-danger text-sm empty:hidden">
          {issues.map(({ message }) => (
            <p key={message}>{message}</p>
          ))}
        </div>
      </div>
      <IconButton icon={X} label="Remove this grant" className="mt-5" onClick={onRemove} />
    </fieldset>
  );
}

interface LimitProps {
  registry: string;
  fields: GrantFields;
  /** The registry's kind of owner. Undefined if it has no owners. */
  kind: string | undefined;
  edit(change: Partial<GrantDraft>): void;
  errorOf(field: string): string | undefined;
}

function SectionField({ registry, fields: { section }, edit, errorOf }: LimitProps) {
  const title = useSectionTitle(registry, section ?? undefined);
  return (
    <PickerField
      label="Section"
      chosen={section === null ? WHOLE_REGISTRY : title}
      placeholder="Choose…"
      errorId={errorOf("section")}
    >
      {(close) => (
        <SectionPicker
          registry={registry}
          current={section}
          onPick={(value) => {
            edit({ section: { registry, value } });
            close();
          }}
          onClose={close}
        />
      )}
    </PickerField>
  );
}

function WhoseField({ registry, fields: { whose }, kind, edit, errorOf }: LimitProps) {
  const options: [Whose, string][] = [
    ["group", "One group"],
    ["owner", `One ${kind ?? "owner"}`],
    ["everybody", "Everybody"],
  ];
  const isOffered = (value: Whose) =>
    kind !== undefined || value === "everybody" || value === whose;
  return (
    <SelectField
      label="Whose values"
      value={whose}
      options={options.filter(([value]) => isOffered(value))}
      errorId={errorOf("whose")}
      onChange={(value) => edit({ whose: { registry, value } })}
    />
  );
}

function GroupField({ registry, fields: { group }, kind, edit, errorOf }: LimitProps) {
  useChosenGroup(registry, group);
  return (
    <PickerField
      label="Group"
      chosen={useGroupTitle(registry, group)}
      placeholder={kind === undefined ? "This registry has no groups" : "Choose…"}
      disabled={kind === undefined}
      errorId={errorOf("group")}
      className="sm:col-span-2"
    >
      {(close) => (
        <GroupPicker
          title="Choose a group"
          registry={registry}
          current={group}
          onPick={(value) => {
            edit({ group: { registry, value } });
            close();
          }}
          onClose={close}
        />
      )}
    </PickerField>
  );
}

function OwnerField({ registry, fields: { owner }, kind, edit, errorOf }: LimitProps) {
  return (
    <PickerField
      label={titleFromName(kind ?? "owner")}
      chosen={useOwnerTitle(registry, owner)}
      placeholder={kind === undefined ? "This registry has no owners" : "Choose…"}
      disabled={kind === undefined}
      errorId={errorOf("owner")}
      className="sm:col-span-2"
    >
      {(close) => (
        <OwnerPicker
          registry={registry}
          kind={kind ?? "owner"}
          current={owner}
          onPick={(value) => {
            edit({ owner: { registry, value } });
            close();
          }}
          onClose={close}
        />
      )}
    </PickerField>
  );
}

interface SelectFieldProps<Value> {
  label: string;
  value: Value | undefined;
  options: [value: Value, text: string][];
  errorId?: string | undefined;
  onChange(value: Value): void;
}

function SelectField<Value extends string>(props: SelectFieldProps<Value>) {
  const { label, value, options, errorId, onChange } = props;
  const id = useId();
  return (
    <div className="min-w-0">
      <label htmlFor={id} className="block">
        {label}
      </label>
      <select
        id={id}
        aria-invalid={errorId !== undefined}
        aria-describedby={errorId}
        className={value === undefined ? "control text-muted" : "control"}
        value={value ?? ""}
        onChange={({ target }) => {
          const chosen = options.find(([each]) => each === target.value);
          if (chosen) onChange(chosen[0]);
        }}
      >
        {value === undefined && <option value="">Choose…</option>}
        {options.map(([each, text]) => (
          <option key={each} value={each}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}
