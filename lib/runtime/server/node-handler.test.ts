import { once } from "node:events";
import { createServer, get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import { streamReply } from "../../api/stream-reply.ts";
import { sendReply } from "./node-handler.ts";

const PIECE = "x".repeat(256 * 1024);

test("a listener that stops reading is sent no more, until it reads again or disconnects", async () => {
  const source = { pulls: 0, cancelled: false };
  const endless = {
    pull: (give) => setImmediate(() => give(++source.pulls && PIECE)),
    cancel: () => (source.cancelled = true),
  };
  const handle = (request, response) =>
    sendReply(request, response, async () => streamReply(endless, "text/event-stream"));
  const server = createServer(handle).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  const [stream] = await once(get(`http://127.0.0.1:${server.address().port}`), "response");

  let held;
  do {
    held = source.pulls;
    await sleep(100);
    // Far more than the system's buffers hold.
    expect(source.pulls * PIECE.length).toBeLessThan(64 * 1024 * 1024);
  } while (held !== source.pulls);
  stream.resume();
  await vi.waitFor(() => expect(source.pulls).toBeGreaterThan(held + 10), 10_000);
  expect(source.cancelled).toBe(false);
  stream.destroy();
  await vi.waitFor(() => expect(source.cancelled).toBe(true), 10_000);
});
