import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { Webhook } from "standardwebhooks";

export const WEBHOOK_SECRET = `whsec_${Buffer.from("a key for the tests, and nothing else").toString("base64")}`;

/**
 * A receiver of webhooks on loopback. `answer` gives the status for a request, or nothing to leave it
 * hanging. `tried` has every request, and `taken` those that got a success. A wrong signature gets 401.
 */
export async function startReceiver() {
  const receiver = { tried: [], taken: [], answer: (_) => 204 };
  const server = createServer(async (request, response) => {
    const { url: path, headers } = request;
    const body = await text(request).catch(() => "");
    try {
      const event = {
        path,
        id: headers["webhook-id"],
        body,
        ...new Webhook(WEBHOOK_SECRET).verify(body, headers),
      };
      receiver.tried.push(event);
      const status = await receiver.answer(event);
      if (status < 300) receiver.taken.push(event);
      if (status) response.writeHead(status, { location: "/elsewhere" }).end();
    } catch {
      response.writeHead(401).end();
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  return Object.assign(receiver, {
    url,
    /** The source of a webhook that sends to `/NAME` here. */
    declare: (name, options = {}) =>
      `defineWebhook("${name}", ${JSON.stringify({ url: `${url}/${name}`, secret: WEBHOOK_SECRET, ...options })});`,
    takenBy: (name) => receiver.taken.filter(({ path }) => path === `/${name}`),
    stop: () => void server.close().closeAllConnections(),
  });
}
