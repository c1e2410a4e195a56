import { ChevronLeft } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "../provider/link.tsx";

interface PageLayoutProps {
  title: string;
  description?: ReactNode;
  /** A link to the parent page. */
  back?: { to: string; label: string } | undefined;
  actions?: ReactNode;
  children: ReactNode;
}

export function PageLayout({ title, description, back, actions, children }: PageLayoutProps) {
  return (
    <div className="mx-auto flex w-full max-w-272 flex-1 flex-col px-4 pt-6 md:px-8 md:pt-8">
      <header className="mb-4 flex flex-wrap items-end justify-between gap-x-6 gap-y-3">
        <div className="wrap-anywhere min-w-0 flex-1 basis-72 space-y-1">
          {back && (
            <Link to={back.to} className="link -ms-1 inline-flex min-h-6 items-center text-sm">
              <ChevronLeft aria-hidden className="size-4" />
              {back.label}
            </Link>
          )}
          <h1 className="font-semibold text-xl tracking-tight">{title}</h1>
          {description && <p className="text-muted">{description}</p>}
        </div>
        {actions}
      </header>
      {children}
    </div>
  );
}
