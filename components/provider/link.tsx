"use client";
import type { AnchorProps } from "./dialboard-provider.tsx";
import { useDialboard, useRouter } from "./dialboard-provider.tsx";

interface LinkProps extends Omit<AnchorProps, "href"> {
  /** One of Dialboard's paths, without the base path. */
  to: string;
  /** Loads the whole document again, which also recovers from an error. */
  reload?: boolean;
}

export function Link({ to, reload, ...props }: LinkProps) {
  const { href } = useDialboard();
  const router = useRouter();
  const Anchor = reload ? "a" : router.Link;
  return <Anchor href={href(to)} {...props} />;
}
