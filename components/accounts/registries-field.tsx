import { Plus, X } from "lucide-react";
import { useState } from "react";
import { Field, useClearIssue } from "../ui/action-form.tsx";
import { Button, IconButton } from "../ui/button.tsx";
import { RegistryPicker } from "./pickers.tsx";
import { useRegistryTitles } from "./use-titles.ts";

interface RegistriesFieldProps {
  /** Undefined stands for all. So removing the last one doesn't lift the limit. */
  value: readonly string[] | undefined;
  onChange(names: string[] | undefined): void;
}

const LIMITS = [
  ["all", "All registries"],
  ["some", "Only some"],
] as const;

/** The registries that a token is limited to. */
export function RegistriesField({ value, onChange }: RegistriesFieldProps) {
  const titleOf = useRegistryTitles();
  const clearIssue = useClearIssue("registries");
  const [isPicking, setIsPicking] = useState(false);
  return (
    <div className="space-y-2">
      <Field
        name="registries"
        label="Registries"
        options={LIMITS}
        value={value ? "some" : "all"}
        onChoose={(limit) => onChange(limit === "some" ? [] : undefined)}
      />
      {value && (
        <div className="flex flex-wrap items-center gap-1.5">
          {value.map((name) => (
            <span
              key={name}
              className="wrap-anywhere flex items-center rounded-md bg-hover ps-2 text-sm"
            >
              {titleOf(name)}
              <IconButton
                icon={X}
                label={`Remove ${titleOf(name)}`}
                onClick={() => onChange(value.filter((each) => each !== name))}
              />
            </span>
          ))}
          <Button small icon={Plus} onClick={() => setIsPicking(true)}>
            Add a registry
          </Button>
        </div>
      )}
      {value && isPicking && (
        <RegistryPicker
          offers={({ name }) => !value.includes(name)}
          onPick={(name) => {
            onChange([...value, name]);
            clearIssue();
            setIsPicking(false);
          }}
          onClose={() => setIsPicking(false)}
        />
      )}
    </div>
  );
}
