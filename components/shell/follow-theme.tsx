"use client";

import { useQuery } from "@tanstack/react-query";
import { useEffect } from "react";

import { PREFERENCES, THEME_KEY, themeOf, type Values } from "@/lib/shared/protocol/values.ts";
import { useDialboard } from "../provider/dialboard-provider.tsx";

/** Applies this owner's theme preference to the page, and updates it when it changes. */
export function FollowTheme({ owner, initial }: { owner: string; initial: Values }) {
  const { queries } = useDialboard();
  const { data } = useQuery({
    ...queries.values({ registry: PREFERENCES, owner }, THEME_KEY),
    initialData: initial,
  });
  const theme = themeOf(data);
  useEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);
  return null;
}
