/** The text of a streamed reply. It has callbacks, because a promise costs as much as a write. */
export interface TextSource {
  /** Calls back once: with the next piece, or with undefined at the end. */
  pull(give: (piece: string | undefined) => void, fail: (error: unknown) => void): void;
  /** For whoever stops reading before the end. */
  cancel(): void;
}

const streamed = new WeakMap<Response, TextSource>();

/** What a streamed reply's body reads from, for a server that can send it more cheaply. */
export const sourceOf = (reply: Response) => streamed.get(reply);

export function textSourceFrom(source: AsyncIterable<string>): TextSource {
  const iterator = source[Symbol.asyncIterator]();
  return {
    pull: (give, fail) =>
      iterator.next().then(({ done, value }) => give(done ? undefined : value), fail),
    cancel: () => iterator.return?.().catch(() => {}),
  };
}

/** A reply that takes the next piece of text only when the client has room for it. */
export function streamReply(pieces: TextSource, type: string): Response {
  let cancelled = false;
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const piece = await new Promise<string | undefined>(pieces.pull);
        if (cancelled) return;
        if (piece === undefined) controller.close();
        else controller.enqueue(Buffer.from(piece));
      },
      cancel() {
        cancelled = true;
        pieces.cancel();
      },
    },
    { highWaterMark: 0 },
  );
  const reply = new Response(body, {
    headers: {
      "content-type": `${type}; charset=utf-8`,
      // Compression, and a proxy's buffer, would hold pieces back.
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
    },
  });
  streamed.set(reply, pieces);
  return reply;
}
