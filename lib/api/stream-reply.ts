/**
 * The text of a streamed reply. It uses callbacks, because a promise per chunk would cost as much
 * as writing the chunk.
 */
export interface TextSource {
  /** Calls back once: with the next chunk, or with undefined at the end. */
  pull(onText: (chunk: string | undefined) => void, onError: (error: unknown) => void): void;
  /** Call this to stop reading before the end. */
  cancel(): void;
}

const streamed = new WeakMap<Response, TextSource>();

/** The source of a streamed reply, so that a server can bypass the slower web stream. */
export const sourceOf = (reply: Response) => streamed.get(reply);

export function textSourceFrom(source: AsyncIterable<string>): TextSource {
  const iterator = source[Symbol.asyncIterator]();
  return {
    pull: (onText, onError) =>
      iterator.next().then(({ done, value }) => onText(done ? undefined : value), onError),
    cancel: () => iterator.return?.().catch(() => {}),
  };
}

/** A reply with backpressure: it pulls the next chunk only when the client is ready for it. */
export function streamReply(source: TextSource, type: string): Response {
  let cancelled = false;
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const chunk = await new Promise<string | undefined>(source.pull);
        if (cancelled) return;
        if (chunk === undefined) controller.close();
        else controller.enqueue(Buffer.from(chunk));
      },
      cancel() {
        cancelled = true;
        source.cancel();
      },
    },
    { highWaterMark: 0 },
  );
  const reply = new Response(body, {
    headers: {
      "content-type": `${type}; charset=utf-8`,
      // Compression and proxy buffering would delay chunks.
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
    },
  });
  streamed.set(reply, source);
  return reply;
}
