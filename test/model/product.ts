// The real thing, on a new database: an HTTP client for each person, and the settings in code.
import { openProject, PASSWORD, succeeds } from "../project.ts";
import { DEFAULT, ENTRIES, MEMBERS, markerOf, ownerIdOf } from "./model.ts";

export const REGISTRY = "user";

const SOURCE = Object.entries(ENTRIES)
  .map(([key, options]) => {
    const given = JSON.stringify({ default: DEFAULT, ...options });
    return `user.entry("${key}", { schema: z.string(), ...${given} });`;
  })
  .join("\n");

export const handleOf = (key) => ({ registry: REGISTRY, key });

export function withQuery(path, query) {
  const given = Object.entries(query).filter(([, value]) => value !== undefined);
  return `${path}?${new URLSearchParams(given)}`;
}

export async function openProduct() {
  const project = await openProject(SOURCE);
  /** The product makes up accounts' ids, so each request and reply is translated. */
  const realIds = new Map();
  const toReal = (text) => text?.replace(/owner-[a-z]+/g, (id) => realIds.get(id) ?? id);
  function fromReal(text) {
    let translated = text;
    for (const [id, real] of realIds) translated = translated.replaceAll(real, id);
    return translated;
  }
  function translating(client) {
    return async (method, path, data = undefined) => {
      const reply = await client.send(method, toReal(path), toReal(JSON.stringify(data)));
      if (reply.stream) return reply;
      const isJson = !Buffer.isBuffer(reply.body);
      const text = fromReal(isJson ? JSON.stringify(reply.body) : reply.body.toString());
      return { status: reply.status, text, body: isJson ? JSON.parse(text) : undefined };
    };
  }

  const clients = new Map();
  async function addToken(name, token) {
    const made = await succeeds(project.admin.post("/tokens", { name, ...token }));
    clients.set(name, translating(project.client({ authorization: `Bearer ${made.token}` })));
    return { status: 201, text: "" };
  }
  /** The token has an admin's role, so its account's rights are the only limit. */
  async function addAccount(name, role) {
    const email = `${name}@example.com`;
    const account = { email, role, password: PASSWORD, name: markerOf("name", name) };
    const { id } = await succeeds(project.admin.post("/accounts", account));
    realIds.set(ownerIdOf(name), id);
    await addToken(name, { role: "admin", user: email });
  }
  await Promise.all([
    addAccount("staff", "admin"),
    ...MEMBERS.map((name) => addAccount(name, "member")),
    addToken("token", { role: "member" }),
  ]);

  return {
    addToken,
    send: (person, method, path, data = undefined) => clients.get(person.name)(method, path, data),
    openLink: async (url) => translating(await project.openLink(url)),
    /** Calls a method of `settings`, and answers as a route does. */
    async call(method, ...args) {
      try {
        const result = await project.server.settings[method](
          ...JSON.parse(toReal(JSON.stringify(args))),
        );
        return { status: 200, text: "", result };
      } catch (error) {
        return { status: 400, text: "", body: { code: error.code, detail: error.message } };
      }
    },
    close: () => project.server.close(),
  };
}
