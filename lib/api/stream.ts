/** A reply that takes the next piece of text only when the client has room for it. */
export function streamReply(
  pieces: AsyncIterable<string>,
  type: string,
  onCancel = () => {},
): Response {
  const iterator = pieces[Symbol.asyncIterator]();
  const encoder = new TextEncoder();
  let cancelled = false;
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      // An empty piece sends nothing, but lets a source that is waiting learn that the client has left.
      for (let next = await iterator.next(); !cancelled; next = await iterator.next()) {
        if (next.done) return controller.close();
        if (next.value) return controller.enqueue(encoder.encode(next.value));
      }
    },
    async cancel() {
      cancelled = true;
      onCancel();
      await iterator.return?.();
    },
  });
  return new Response(body, {
    headers: {
      "content-type": `${type}; charset=utf-8`,
      // Compression, and a proxy's buffer, would hold pieces back.
      "cache-control": "no-store, no-transform",
      "x-accel-buffering": "no",
    },
  });
}
