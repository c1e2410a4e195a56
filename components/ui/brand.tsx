"use client";
import { useDialboard } from "../provider/dialboard-provider.tsx";
import { EnvironmentBadge } from "./environment.tsx";

/** The logo, the title and the environment's label. */
export function Brand() {
  const { title, logo } = useDialboard().site;
  return (
    <span className="inline-flex min-w-0 max-w-full flex-wrap items-center gap-x-2 gap-y-1">
      <span className="flex min-w-0 items-center gap-2 font-semibold text-[0.9375rem] tracking-tight">
        {logo ? (
          <img src={logo} alt="" className="h-6 max-w-24 shrink-0 object-contain" />
        ) : (
          <Dial />
        )}
        <span className="truncate">{title}</span>
      </span>
      <EnvironmentBadge />
    </span>
  );
}

/** The same drawing as public/icon.svg, in the accent colour. */
function Dial() {
  return (
    <svg aria-hidden="true" viewBox="0 0 32 32" className="size-6 shrink-0 rounded-md bg-accent">
      <path
        d="M9.3 23.2a9.2 9.2 0 1 1 13.4 0M16 17l4-5"
        strokeWidth="2.6"
        strokeLinecap="round"
        className="fill-none stroke-on-accent"
      />
    </svg>
  );
}
