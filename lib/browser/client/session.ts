import { clientError } from "../../shared/errors/client-errors.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import type { ChangeNotification, PageNotification } from "../../shared/protocol/changes.ts";
import { haveSameView, personHeader } from "../../shared/protocol/person.ts";
import { PREFERENCES } from "../../shared/protocol/values.ts";
import { apiUrlOf, createSend, type Send } from "./connection.ts";
import { followChanges } from "./live-updates.ts";
import { signInWatchOf } from "./sign-in-watch.ts";
import { valuesPath } from "./value-cache.ts";

const OWN_VALUES = valuesPath({ registry: PREFERENCES });

interface SessionCache {
  onChange(change: ChangeNotification): void;
  clear(): void;
}

interface Session {
  send: Send;
  /** Makes the next read find out who is signed in, and go on with that person. */
  askAgain(): void;
}

/**
 * Sends requests with the browser's session, and follows the changes. A preference with no owner is
 * the person's own. The person is whoever was signed in at the page's last read: the server refuses
 * writes and background reads for anybody else.
 */
export function createSession(url: string, cache: () => SessionCache, stop: AbortSignal): Session {
  const sendAsAnybody = createSend(url, undefined, stop);
  const watch = signInWatchOf(url.replace(/\/+$/, ""));
  let person: { id: string; stream: AbortController } | undefined;
  let lastSeen: Caller | undefined;
  let mustAsk = false;
  let asking: Promise<string> | undefined;
  let stopWatching: (() => void) | undefined;
  stop.addEventListener("abort", () => {
    person?.stream.abort();
    stopWatching?.();
  });

  function onCaller(caller: Caller | undefined) {
    const hasChanged = !haveSameView(lastSeen, caller);
    lastSeen = caller;
    if (hasChanged && person) cache().clear();
    // A stranger's watchers have been waiting for a sign-in.
    else if (hasChanged && !asking) cache().onChange("anything");
  }

  function keepTo(id: string) {
    if (person?.id === id || stop.aborted) return;
    const before = person;
    person = { id, stream: new AbortController() };
    before?.stream.abort();
    if (before) cache().clear();
    function report(change: PageNotification) {
      if (change === "proposal") return;
      const isOwn = change !== "anything" && change.registry === PREFERENCES && change.owner === id;
      cache().onChange(isOwn ? { ...change, owner: undefined } : change);
    }
    followChanges(`${apiUrlOf(url)}/events`, id, report, person.stream.signal);
  }

  async function ask(): Promise<string> {
    if (stop.aborted) throw clientError("client_closed");
    stopWatching ??= watch.follow({ onCaller });
    const { id } = await watch.ask();
    keepTo(id);
    return id;
  }

  /** Requests that begin together share one question. */
  function currentId(): string | Promise<string> {
    if (person && !mustAsk && !asking) return person.id;
    mustAsk = false;
    asking ??= ask().finally(() => {
      asking = undefined;
    });
    return asking;
  }

  return {
    askAgain() {
      mustAsk = true;
    },
    async send(path, init, layer) {
      if (typeof document === "undefined") throw clientError("session_needs_browser");
      const isWrite = init?.method !== undefined;
      const id = isWrite && person ? person.id : await currentId();
      const isOwn = path === OWN_VALUES && !layer?.isShared;
      const address = isOwn ? valuesPath({ registry: PREFERENCES, owner: id }) : path;
      const headers = { ...init?.headers, ...personHeader(id) };
      return sendAsAnybody(address, { ...init, headers }).catch((error: unknown) => {
        // What is cached for the other layers must go too.
        if (hasCode(error, "wrong_person") || hasCode(error, "unauthenticated")) watch.check();
        throw error;
      });
    },
  };
}
