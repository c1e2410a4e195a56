"use client";

import { useEffect, useState } from "react";
import type { Json } from "../../shared/json/json.ts";
import type { Client, SettingName, SettingState } from "./index.ts";

interface UseSettingOptions<Stored> {
  owner?: string | undefined;
  /** The value until the first reply, and if that is an error. Read it on the server. */
  initialValue?: Stored | undefined;
}

type LiveSetting<Stored> = SettingState<Stored> & { isLoading: boolean };

/** A setting's live value, which is always there and never loading. */
export function useSetting<Stored = Json>(
  client: Client,
  setting: SettingName<Stored>,
  options: UseSettingOptions<Stored> & { initialValue: Stored },
): LiveSetting<Stored> & { value: Stored };
/** A setting's live value. `isLoading` is true on the server, and until the first reply. */
export function useSetting<Stored = Json>(
  client: Client,
  setting: SettingName<Stored>,
  options?: UseSettingOptions<Stored>,
): LiveSetting<Stored>;
export function useSetting<Stored>(
  client: Client,
  setting: SettingName<Stored>,
  { owner, initialValue }: UseSettingOptions<Stored> = {},
): LiveSetting<Stored> {
  const name: SettingName =
    typeof setting === "string" ? setting : `${setting.registry}:${setting.key}`;
  const [last, setLast] = useState<{ client: Client; args: string; state: SettingState<Stored> }>();
  // A new first value is newer than the last reply, for example after a sign-in.
  const args = JSON.stringify([name, owner ?? null, initialValue]);

  useEffect(
    () => client.watch<Stored>(name, (state) => setLast({ client, args, state }), { owner }),
    [client, name, owner, args],
  );
  // After the arguments change, don't return the previous owner's or setting's value.
  const isCurrent = last?.client === client && last.args === args;
  if (!isCurrent)
    return { value: initialValue, error: undefined, isLoading: initialValue === undefined };
  const { value = initialValue, error } = last.state;
  return { value, error, isLoading: false };
}
