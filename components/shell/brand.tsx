export function Brand() {
  return (
    <span className="inline-flex items-center gap-2 font-semibold text-[0.9375rem] tracking-tight">
      <span className="size-6 bg-[url(/icon.svg)] bg-contain" />
      Dialboard
    </span>
  );
}
