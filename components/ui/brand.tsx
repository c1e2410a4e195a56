"use client";
import { useDialboard } from "../provider/dialboard-provider.tsx";

export function Brand() {
  const { href } = useDialboard();
  return (
    <span className="inline-flex items-center gap-2 font-semibold text-[0.9375rem] tracking-tight">
      <span
        className="size-6 bg-contain"
        style={{ backgroundImage: `url("${href("/icon.svg")}")` }}
      />
      Dialboard
    </span>
  );
}
