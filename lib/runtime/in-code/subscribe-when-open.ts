import type { MaybeAsync } from "../../shared/async/maybe-async.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import { isReported } from "../../shared/errors/logger.ts";
import { propertyOf } from "../../shared/json/property.ts";

const RETRY_MS = 1000;

/** Subscribes as soon as `open` succeeds. Returns a function that unsubscribes, or gives up. */
export function subscribeWhenOpen<Opened>(
  open: () => MaybeAsync<Opened>,
  subscribe: (opened: Opened) => () => void,
): () => void {
  let isActive = true;
  let unsubscribe = () => {};
  function attach(opened: Opened) {
    if (isActive) unsubscribe = subscribe(opened);
  }
  function retry(error: unknown) {
    if (!isActive || propertyOf(error, "messageCode") === "settings_closed") return;
    if (hasCode(error, "not_found")) throw error;
    if (!isReported(error))
      console.error("Dialboard could not subscribe, and will try again:", error);
    setTimeout(() => attachLater(open()), RETRY_MS).unref();
  }
  function attachLater(opening: MaybeAsync<Opened>) {
    Promise.resolve(opening)
      .then(attach, retry)
      .catch((error) => console.error("Dialboard could not subscribe:", error));
  }
  const opened = open();
  if (opened instanceof Promise) attachLater(opened);
  else attach(opened);
  return () => {
    isActive = false;
    unsubscribe();
  };
}
