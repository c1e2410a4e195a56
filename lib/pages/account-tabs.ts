// All tabs share one session cookie, so every tab must reload when the account changes.

let channel: BroadcastChannel | undefined;

/** One channel object per tab, so that the tab does not receive its own messages. */
function open(): BroadcastChannel {
  channel ??= new BroadcastChannel("dialboard.account");
  return channel;
}

export function announceSignOut(): void {
  open().postMessage(null);
}

/** Reloads this tab when another tab signs out or changes account. Returns a cleanup function. */
export function followAccount(id: string): () => void {
  const onMessage = ({ data }: MessageEvent) => data !== id && location.reload();
  open().addEventListener("message", onMessage);
  open().postMessage(id);
  return () => open().removeEventListener("message", onMessage);
}
