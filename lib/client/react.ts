"use client";

import { useEffect, useState } from "react";
import type { Json } from "../json/json.ts";
import type { Client, SettingName, SettingState } from "./index.ts";

/** A setting's live value. `isLoading` is true on the server, and until the first reply. */
export function useSetting<Stored = Json>(
  client: Client,
  setting: SettingName<Stored>,
  { owner }: { owner?: string | undefined } = {},
): SettingState<Stored> & { isLoading: boolean } {
  const name: SettingName =
    typeof setting === "string" ? setting : `${setting.registry}:${setting.key}`;
  const [last, setLast] = useState<{ args: unknown[]; state: SettingState<Stored> }>();

  useEffect(
    () =>
      client.watch<Stored>(name, (state) => setLast({ args: [client, name, owner], state }), {
        owner,
      }),
    [client, name, owner],
  );
  // After the arguments change, don't return the previous owner's or setting's value.
  const isCurrent = last?.args[0] === client && last.args[1] === name && last.args[2] === owner;
  return isCurrent
    ? { ...last.state, isLoading: false }
    : { value: undefined, error: undefined, isLoading: true };
}
