import { useQuery } from "@tanstack/react-query";
import { Plus, X } from "lucide-react";
import { useId } from "react";
import type { RegistrySummary } from "@/lib/shared/protocol/replies.ts";
import { type Grant, RIGHTS } from "@/lib/shared/protocol/roles.ts";
import { GroupSuggestions } from "../groups/group-dialog.tsx";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { Notice } from "../ui/notice.tsx";
import { VERBS } from "./grant-list.tsx";

interface GrantsEditorProps {
  grants: readonly Grant[];
  onChange(grants: Grant[]): void;
}

/** A list of grants, each as a sentence with blanks. */
export function GrantsEditor({ grants, onChange }: GrantsEditorProps) {
  const { data, error } = useQuery(useDialboard().queries.registries());
  if (error)
    return (
      <Notice tone="danger" role="alert">
        {error.message}
      </Notice>
    );
  if (!data) return <p className="text-muted">Loading…</p>;
  const registries = data.filter(({ kind }) => kind === "settings");
  return (
    <div className="space-y-2">
      <ul className="divide-y border-y empty:hidden">
        {grants.map((grant, index) => (
          <li key={String(index)} className="flex items-start gap-2 py-2.5">
            <GrantSentence
              {...{ grant, registries }}
              onChange={(next) => onChange(grants.with(index, next))}
            />
            <IconButton
              icon={X}
              label="Remove this grant"
              onClick={() => onChange(grants.toSpliced(index, 1))}
            />
          </li>
        ))}
      </ul>
      <Button
        small
        icon={Plus}
        onClick={() => onChange([...grants, { registry: registries[0]?.name ?? "", may: "read" }])}
      >
        Add a grant
      </Button>
    </div>
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  options: [value: string, text: string][];
  onChange(value: string): void;
}

/** It also offers a value that is no longer declared, so that opening the dialog changes nothing. */
function Choice({ label, value, options, onChange }: ChoiceProps) {
  const all: ChoiceProps["options"] = options.some(([each]) => each === value)
    ? options
    : [...options, [value, value]];
  return (
    <select
      aria-label={label}
      className="control field-sizing-content w-auto max-w-full"
      value={value}
      onChange={({ target }) => onChange(target.value)}
    >
      {all.map(([each, text]) => (
        <option key={each} value={each}>
          {text}
        </option>
      ))}
    </select>
  );
}

function GrantSentence({
  grant,
  registries,
  onChange,
}: {
  grant: Grant;
  registries: RegistrySummary[];
  onChange(grant: Grant): void;
}) {
  const { registry, section, may } = grant;
  const outline = useQuery(useDialboard().queries.outline(registry)).data;
  const list = useId();
  const kind = registries.find(({ name }) => name === registry)?.owner;
  const whose = grant.owner !== undefined ? "owner" : grant.group !== undefined ? "group" : "";
  const id = grant.owner ?? grant.group ?? "";
  const setHolder = (name: string, value: string) =>
    onChange({ registry, section, may, ...(name && { [name]: value }) });
  const sections = (outline?.sections ?? []).map(({ key, title, parent }): [string, string] => [
    key,
    `the section ${parent === undefined ? title : key}`,
  ]);
  return (
    <div className="flex min-w-0 flex-1 flex-wrap items-center gap-x-2 gap-y-1.5">
      <span>May</span>
      <Choice
        label="Right"
        value={may}
        options={Object.entries(VERBS)}
        onChange={(next) =>
          onChange({ ...grant, may: RIGHTS.find((each) => each === next) ?? may })
        }
      />
      <Choice
        label="Section"
        value={section ?? ""}
        options={[["", "everything"], ...sections]}
        onChange={(next) => onChange({ ...grant, section: next || undefined })}
      />
      <span>in</span>
      <Choice
        label="Registry"
        value={registry}
        options={registries.map(({ name, title }) => [name, title])}
        onChange={(next) => onChange({ registry: next, may })}
      />
      {(kind !== undefined || whose) && (
        <>
          <span>for</span>
          <Choice
            label="Whose values"
            value={whose}
            options={[
              ["", "everybody"],
              ["group", "the group"],
              ["owner", `the ${kind ?? "owner"}`],
            ]}
            onChange={(next) => setHolder(next, "")}
          />
        </>
      )}
      {whose && (
        <input
          aria-label={whose === "group" ? "Group id" : "Owner id"}
          placeholder="id"
          autoComplete="off"
          aria-invalid={id === ""}
          list={whose === "group" ? list : undefined}
          className="control w-36"
          value={id}
          onChange={({ target }) => setHolder(whose, target.value)}
        />
      )}
      {whose === "group" && <GroupSuggestions id={list} registry={registry} search={id} />}
    </div>
  );
}
