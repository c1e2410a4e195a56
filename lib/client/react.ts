"use client";

import { useEffect, useState } from "react";
import type { Json } from "../json/json.ts";
import type { Client, SettingName, SettingState } from "./index.ts";

/** A setting's value, kept fresh. Until the first answer, and on the server, `isLoading` is true. */
export function useSetting<Stored = Json>(
  client: Client,
  setting: SettingName<Stored>,
  { owner }: { owner?: string | undefined } = {},
): SettingState<Stored> & { isLoading: boolean } {
  const name: SettingName =
    typeof setting === "string" ? setting : `${setting.registry}:${setting.key}`;
  const [last, setLast] = useState<{ of: unknown[]; state: SettingState<Stored> }>();

  useEffect(
    () =>
      client.watch<Stored>(name, (state) => setLast({ of: [client, name, owner], state }), {
        owner,
      }),
    [client, name, owner],
  );
  // One owner's value must never show for the next.
  const isCurrent = last?.of[0] === client && last.of[1] === name && last.of[2] === owner;
  return isCurrent
    ? { ...last.state, isLoading: false }
    : { value: undefined, error: undefined, isLoading: true };
}
