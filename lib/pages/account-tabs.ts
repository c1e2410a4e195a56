// A browser's tabs share one session, so none may go on showing an account that has left it.

let channel: BroadcastChannel | undefined;

/** There is one for each tab, because a channel does not hear itself. */
function open(): BroadcastChannel {
  channel ??= new BroadcastChannel("dialboard.account");
  return channel;
}

export function announceSignOut(): void {
  open().postMessage(null);
}

/** Reloads this tab when another one signs out, or shows somebody else. Returns its own undo. */
export function followAccount(id: string): () => void {
  const onMessage = ({ data }: MessageEvent) => data !== id && location.reload();
  open().addEventListener("message", onMessage);
  open().postMessage(id);
  return () => open().removeEventListener("message", onMessage);
}
