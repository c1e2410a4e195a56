"use client";

import { type ReactNode, useEffect } from "react";
import type { Caller } from "@/lib/shared/protocol/caller.ts";
import { haveSameView } from "@/lib/shared/protocol/person.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

interface DrawnForProps {
  /** Whom the server loaded the children for. */
  caller: Caller | undefined;
  children: ReactNode;
}

/** A link loads its page for whoever is signed in by then. This shows it only to the same person. */
export function DrawnFor({ caller, children }: DrawnForProps) {
  const { person } = useDialboard();
  const isSame = haveSameView(person.caller, caller);
  useEffect(() => {
    if (!isSame) person.markOutdated();
  }, [person, isSame]);
  return isSame ? children : null;
}
