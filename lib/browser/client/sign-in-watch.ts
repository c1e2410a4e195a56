// Who is signed in at this browser. A host doesn't report a sign-in or a sign-out, so the only way
// to know is to ask the server whenever it may have changed.
import { clientError } from "../../shared/errors/client-errors.ts";
import { hasCode } from "../../shared/errors/dialboard-error.ts";
import type { Caller } from "../../shared/protocol/caller.ts";
import { requireOk } from "../../shared/protocol/read-reply.ts";

const POLL_MS = 5000;
const TIMEOUT_MS = 15_000;

export interface SignInListener {
  /** Gets each answer of the server. Undefined means that nobody is signed in. */
  onCaller(caller: Caller | undefined): void;
  /** Somebody has pressed Dialboard's own "Sign out" in another tab. */
  onSignOut?(): void;
  /** Whether to keep asking while the tab is visible. */
  polls?: boolean;
}

/** What one tab tells the others. They ask the server for themselves. */
interface TabMessage {
  id?: string | undefined;
  signedOut?: true;
}

class SignInWatch {
  readonly #basePath: string;
  readonly #listeners = new Set<SignInListener>();
  #stopListening: (() => void) | undefined;
  #tabs: BroadcastChannel | undefined;
  #lastId: string | undefined;
  #asked = 0;
  #answered = 0;

  constructor(basePath: string) {
    this.#basePath = basePath;
  }

  /** Asks the server, and tells the listeners. Rejects with `unauthenticated` for a stranger. */
  async ask(): Promise<Caller> {
    const turn = ++this.#asked;
    try {
      const caller = await this.#fetchCaller();
      this.#report(turn, caller);
      return caller;
    } catch (error) {
      if (hasCode(error, "unauthenticated")) this.#report(turn, undefined);
      throw error;
    }
  }

  /** Like `ask`, for the listeners' sake alone. A failure tells them nothing. */
  check = async (): Promise<void> => {
    await this.ask().catch(() => {});
  };

  /** Returns a function that stops following. */
  follow(listener: SignInListener): () => void {
    this.#listeners.add(listener);
    this.#stopListening ??= this.#listen();
    return () => {
      this.#listeners.delete(listener);
      if (this.#listeners.size > 0) return;
      this.#stopListening?.();
      this.#stopListening = undefined;
    };
  }

  announceSignOut(): void {
    this.#tellTabs({ signedOut: true });
  }

  async #fetchCaller(): Promise<Caller> {
    const init: RequestInit = { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) };
    const reply = await fetch(`${this.#basePath}/api/v1/me`, init).catch((cause: unknown) => {
      throw clientError("server_unreachable", {}, { cause });
    });
    return (await requireOk(reply)).json();
  }

  #report(turn: number, caller: Caller | undefined): void {
    // An answer to an earlier question may arrive late.
    if (turn < this.#answered) return;
    this.#answered = turn;
    this.announce(caller?.id);
    for (const listener of [...this.#listeners]) listener.onCaller(caller);
  }

  /** Tells the other tabs who is signed in, if that is news to this one. */
  announce(id: string | undefined): void {
    if (!this.#tabs || id === this.#lastId) return;
    this.#tellTabs({ id });
    this.#lastId = id;
  }

  #tellTabs(message: TabMessage): void {
    this.#tabs?.postMessage(message);
  }

  #hear({ id, signedOut }: TabMessage): void {
    if (signedOut) for (const listener of [...this.#listeners]) listener.onSignOut?.();
    if (id !== this.#lastId) this.check();
  }

  #listen(): () => void {
    const stop = new AbortController();
    const { signal } = stop;
    const checkIfVisible = () => document.hidden || this.check();
    addEventListener("focus", this.check, { signal });
    addEventListener("pageshow", ({ persisted }) => persisted && this.check(), { signal });
    document.addEventListener("visibilitychange", checkIfVisible, { signal });
    const timer = setInterval(() => {
      if ([...this.#listeners].some(({ polls }) => polls)) checkIfVisible();
    }, POLL_MS);
    // Two installations may share an origin.
    const tabs = new BroadcastChannel(`dialboard.sign-in.${this.#basePath}`);
    tabs.onmessage = ({ data }) => this.#hear(data);
    this.#tabs = tabs;
    return () => {
      stop.abort();
      clearInterval(timer);
      tabs.close();
      this.#tabs = undefined;
    };
  }
}

export type { SignInWatch };

const watches = new Map<string, SignInWatch>();

/** A page's forms and clients share one watch for each installation. */
export function signInWatchOf(basePath: string): SignInWatch {
  const watch = watches.get(basePath) ?? new SignInWatch(basePath);
  watches.set(basePath, watch);
  return watch;
}
