import { Search } from "lucide-react";
import { useHydrated } from "./use-hydrated.ts";

interface SearchBoxProps {
  label: string;
  value: string;
  onChange(value: string): void;
}

export function SearchBox({ label, value, onChange }: SearchBoxProps) {
  const hydrated = useHydrated();
  return (
    <div className="relative min-w-40 flex-1">
      <Search
        aria-hidden
        className="pointer-events-none absolute top-1/2 inset-s-2.5 size-4 -translate-y-1/2 text-muted"
      />
      <input
        type="search"
        dir="auto"
        aria-label={label}
        placeholder={label}
        maxLength={200}
        className="control text-ellipsis ps-8 not-placeholder-shown:pe-8"
        readOnly={!hydrated}
        value={value}
        onChange={(event) => onChange(event.target.value)}
      />
    </div>
  );
}
