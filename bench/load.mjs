// A load generator that does little enough to keep a bare Node server busy, and checks every reply.
import { once } from "node:events";
import { connect } from "node:net";

const SECONDS = 3;

/**
 * @typedef {object} Call
 * @property {string} path
 * @property {string} [method]
 * @property {string} [body]
 * @property {(body: Buffer) => boolean} isRight
 * @typedef {{ url: string, authorization: string, cookie?: string }} Target A cookie is sent in place of the token.
 */

/**
 * A reply's status and body, once all of it is there.
 * @param {Buffer} bytes
 */
function parse(bytes) {
  const start = bytes.indexOf("\r\n\r\n") + 4;
  if (start < 4) return undefined;
  const head = bytes.toString("latin1", 0, start);
  const length = /^content-length: (\d+)/im.exec(head)?.[1];
  const isWhole = length ? bytes.length >= start + Number(length) : bytes.includes("0\r\n\r\n", -5);
  return isWhole ? { status: head.slice(9, 12), body: bytes.subarray(start) } : undefined;
}

/**
 * Keeps each connection busy with one request at a time, and returns the replies a second.
 * @param {Target} target
 * @param {(connection: number) => Call} nextCall
 */
export async function rateOf({ url, authorization, cookie }, nextCall, connections = 16) {
  const { port, host } = new URL(url);
  const credentials = cookie ? `Cookie: ${cookie}` : `Authorization: ${authorization}`;
  const common = `HTTP/1.1\r\nHost: ${host}\r\n${credentials}\r\n`;
  const start = performance.now();
  let replies = 0;

  /** @param {number} connection */
  async function drive(connection) {
    const socket = connect({ port: Number(port), host: "127.0.0.1", noDelay: true });
    socket.setTimeout(30_000, () => socket.destroy(new Error(`${url} stopped answering.`)));
    let call = send();
    /** @type {Buffer | undefined} */
    let received;
    function send() {
      const next = nextCall(connection);
      const { method = "GET", path, body } = next;
      const about = body
        ? `Content-Type: application/json\r\nContent-Length: ${body.length}\r\n`
        : "";
      socket.write(`${method} ${path} ${common}${about}\r\n${body ?? ""}`);
      return next;
    }
    socket.on("data", (bytes) => {
      received = received ? Buffer.concat([received, bytes]) : bytes;
      const reply = parse(received);
      if (!reply) return;
      if (reply.status !== "200" || !call.isRight(reply.body))
        return void socket.destroy(
          new Error(`Wrong reply to ${call.path}: ${received.subarray(0, 900)}`),
        );
      received = undefined;
      replies++;
      if (performance.now() - start < SECONDS * 1000) call = send();
      else socket.destroy();
    });
    socket.on("end", () => socket.destroy(new Error(`${url} hung up.`)));
    await once(socket, "close");
  }

  await Promise.all(Array.from({ length: connections }, (_, connection) => drive(connection)));
  return (replies * 1000) / (performance.now() - start);
}
