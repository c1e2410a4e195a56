import type { ReactNode } from "react";

interface PageProps {
  title: string;
  description?: ReactNode;
  /** Goes above the title. */
  trail?: ReactNode;
  actions?: ReactNode;
  children: ReactNode;
}

export function Page({ title, description, trail, actions, children }: PageProps) {
  return (
    <div className="mx-auto flex w-full max-w-272 flex-1 flex-col px-4 pt-6 md:px-8 md:pt-8">
      <header className="mb-4 flex flex-wrap items-end justify-between gap-x-6 gap-y-3">
        <div className="wrap-anywhere min-w-0 flex-1 basis-72 space-y-1">
          {trail}
          <h1 className="font-semibold text-xl tracking-tight">{title}</h1>
          {description && <p className="text-muted">{description}</p>}
        </div>
        {actions}
      </header>
      {children}
    </div>
  );
}
