import type { Caller } from "../../shared/protocol/caller.ts";
import { haveSameView, personHeader } from "../../shared/protocol/person.ts";
import type { SignInWatch } from "../client/sign-in-watch.ts";
import type { Draft } from "../drafts/draft.ts";
import { type ApiFetch, browserFetch } from "./api-client.ts";

/**
 * - `here`: the person is signed in, with the rights that they had. Only then is anything shown.
 * - `away`: nobody is signed in. The person may come back.
 * - `outdated`: somebody else is signed in, or the rights have changed. All must be loaded again.
 * - `left`: the person has signed out on this page, and the browser is on its way to another.
 */
export type Presence = "here" | "away" | "outdated" | "left";

/** The person whom a page or a form was drawn for, and whether they are still there. */
export class PagePerson {
  /** Undefined for a stranger. */
  readonly caller: Caller | undefined;
  /** The drafts that wait while the person is away, by editor. Unlike the backup, it has secrets. */
  readonly waitingDrafts = new Map<string, ReadonlyMap<string, Draft>>();
  readonly #watch: SignInWatch;
  readonly #listeners = new Set<() => void>();
  #presence: Presence = "here";

  constructor(caller: Caller | undefined, watch: SignInWatch) {
    this.caller = caller;
    this.#watch = watch;
  }

  presence = (): Presence => this.#presence;

  subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  /** Sends a request that the server answers for this person alone. */
  fetch: ApiFetch = async (url, init) => {
    if (!this.caller) return browserFetch(url, init);
    const headers = { ...init.headers, ...personHeader(this.caller.id) };
    const reply = await browserFetch(url, { ...init, headers });
    const code = await problemCodeOf(reply);
    // The session may only have been replaced meanwhile, as a new password does, so this asks again.
    if (code === "unauthenticated") this.check();
    if (code === "wrong_person") this.#become("outdated");
    return reply;
  };

  /** Follows who is signed in. Returns a function that stops. */
  follow(): () => void {
    const stop = this.#watch.follow({
      onCaller: (caller) => this.#become(this.#presenceBeside(caller)),
      onSignOut: this.markOutdated,
      polls: this.caller !== undefined,
    });
    this.#watch.announce(this.caller?.id);
    return stop;
  }

  /** Asks the server now. */
  check = (): Promise<void> => this.#watch.check();

  markOutdated = (): void => this.#become("outdated");

  markSignedOut(): void {
    this.#watch.announceSignOut();
    this.#become("left");
  }

  #presenceBeside(signedIn: Caller | undefined): Presence {
    if (haveSameView(this.caller, signedIn)) return "here";
    return signedIn ? "outdated" : "away";
  }

  #become(presence: Presence): void {
    const isFinal = this.#presence === "outdated" || this.#presence === "left";
    if (isFinal || presence === this.#presence) return;
    this.#presence = presence;
    for (const listener of this.#listeners) listener();
  }
}

async function problemCodeOf(reply: Response): Promise<unknown> {
  if (reply.ok) return undefined;
  const problem: { code?: unknown } | null = await reply
    .clone()
    .json()
    .catch(() => null);
  return problem?.code;
}
