// All tabs share one session cookie, so every tab must reload when the account changes.

let channel: BroadcastChannel | undefined;

/**
 * One channel object per tab, so that the tab does not receive its own messages. Two installations
 * on one origin differ in their start pages.
 */
function open(startPage: string): BroadcastChannel {
  channel ??= new BroadcastChannel(`dialboard.account.${startPage}`);
  return channel;
}

export function announceSignOut(startPage: string): void {
  open(startPage).postMessage(null);
}

/** Reloads this tab when another tab signs out or changes account. Returns a cleanup function. */
export function followAccount(startPage: string, id: string): () => void {
  const tabs = open(startPage);
  const onMessage = ({ data }: MessageEvent) => data !== id && location.reload();
  tabs.addEventListener("message", onMessage);
  tabs.postMessage(id);
  return () => tabs.removeEventListener("message", onMessage);
}
