import { expect, test, vi } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";
import { codeAccess } from "../../access/access.ts";
import { pruneLog } from "../../store/prune-log.ts";

const SOURCE = `
  site.entry("g", { schema: z.int(), default: 0 });
  user.entry("u", { schema: z.int(), default: 0 });
  user.entry("hidden", { schema: z.int(), default: 0, readable: false });`;
const until = (check) => vi.waitFor(check, 10_000);
const changes = ({ events }) =>
  events.filter(({ event }) => event === "change").map(({ key, owner }) => `${key}/${owner ?? ""}`);

test("each listener receives changes from any connection, but only those that it may read", async () => {
  const project = await openProject(SOURCE);
  const member = await project.account("member");
  const { stream: staff } = await (await project.withToken("viewer")).get("/events");
  const { stream: own } = await member.get("/events");
  const server = await project.openAnother();
  const other = project.client(project.admin.sentHeaders, server);

  await other.set("global", "g", 1);
  await other.set("user?owner=x", "u", 1);
  await succeeds(other.post("/tokens", { name: "t", role: "viewer" }));
  const parts = [
    {
      registry: server.project.definitions().registries.get("user"),
      changes: [{ key: "hidden", value: 1 }],
    },
  ];
  const access = codeAccess(server.project);
  await server.project.write({ parts, author: { via: "code" }, access, audience: "code" });
  await other.set("user", "u", 1);
  await other.set(`user?owner=${member.id}`, "u", 1);

  await until(() => expect(changes(staff)).toEqual(["g/", "u/x", "u/", `u/${member.id}`]));
  await until(() => expect(changes(own)).toEqual(["u/", `u/${member.id}`]));
});

test("a stream resumes after the last event, and says so if it can't", async () => {
  const { admin, db } = await openProject(SOURCE);
  const { stream: first } = await admin.get("/events");
  await admin.set("global", "g", 1);
  await until(() => expect(first.events).toHaveLength(2));
  await admin.set("user", "u", 1);
  const resume = async ({ id }) =>
    (await admin.send("GET", "/events", undefined, { "last-event-id": id })).stream;

  const fromReady = await resume(first.events[0]);
  const fromChange = await resume(first.events[1]);
  await until(() =>
    expect([changes(fromReady), changes(fromChange)]).toEqual([["g/", "u/"], ["u/"]]),
  );
  await pruneLog(db, "2999-01-01T00:00:00.000Z");
  const late = await resume(first.events[0]);
  await until(() => expect(late.events).toMatchObject([{ event: "ready", missed: true }]));
});

test("a poll ends once it has caught up, and a checkpoint passes others' changes", async () => {
  const project = await openProject(SOURCE);
  const member = await project.account("member");
  async function poll(query) {
    const { stream } = await member.get(`/events?poll=true&${query}`);
    await until(() => expect(stream.ended).toBe(true));
    return stream;
  }
  const [ready] = (await poll("")).events;
  await project.admin.set("user", "u", 1);
  await project.admin.set("user?owner=x", "u", 1);
  const next = await poll(`checkpoint=true&lastEventId=${ready.id}`);
  expect(changes(next)).toEqual(["u/"]);
  const { changeSet } = (await project.log()).at(-1);
  expect(next.events.at(-1)).toEqual({ event: "checkpoint", id: `${changeSet}.999999999` });
});

test("signing out, or revoking a token, ends its stream", async () => {
  const project = await openProject(SOURCE);
  const account = await project.account("viewer");
  const { body: token } = await project.admin.post("/tokens", { name: "t", role: "viewer" });
  const clients = [
    account,
    project.client({ authorization: `Bearer ${token.token}` }),
    project.admin,
  ];
  const streams = await Promise.all(
    clients.map(async (client) => (await client.get("/events")).stream),
  );
  await account.post("/api/auth/sign-out");
  await project.admin.send("DELETE", `/tokens/${token.id}`);
  await project.admin.set("global", "g", 1);
  await until(() => expect(streams.map(({ ended }) => ended)).toEqual([true, true, false]));
  expect(streams.slice(0, 2).flatMap(changes)).toEqual([]);
});
