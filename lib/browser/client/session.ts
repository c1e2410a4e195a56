import { clientError } from "../../shared/errors/client-errors.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import type { ChangeNotification, PageNotification } from "../../shared/protocol/changes.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import { apiUrlOf, createSend, type Send } from "./connection.ts";
import { followChanges } from "./live-updates.ts";
import { valuesPath } from "./value-cache.ts";

const OWN_VALUES = valuesPath({ registry: PREFERENCES });

/**
 * Sends requests with the browser's session, and follows that person's changes. A preference with
 * no owner is the person's own.
 */
export function createSessionSend(
  url: string,
  onChange: (change: ChangeNotification) => void,
  stop: AbortSignal,
): Send {
  const send = createSend(url, undefined, stop);
  let following: { id: string; stop: AbortController } | undefined;
  stop.addEventListener("abort", () => following?.stop.abort());

  function follow(id: string) {
    if (following?.id === id || stop.aborted) return;
    following?.stop.abort();
    following = { id, stop: new AbortController() };
    function report(change: PageNotification) {
      if (change === "proposal") return;
      const isOwn = change !== "anything" && change.registry === PREFERENCES && change.owner === id;
      onChange(isOwn ? { ...change, owner: undefined } : change);
    }
    followChanges(`${apiUrlOf(url)}/events`, id, report, following.stop.signal);
  }

  return async (path, init, layer) => {
    if (typeof document === "undefined") throw clientError("session_needs_browser");
    const isOwn = path === OWN_VALUES && !layer?.isShared;
    if (following && !isOwn) return send(path, init);
    // Asked each time, because somebody else may have signed in since.
    const { id }: Caller = await (await send("/me")).json();
    follow(id);
    return send(isOwn ? valuesPath({ registry: PREFERENCES, owner: id }) : path, init);
  };
}
