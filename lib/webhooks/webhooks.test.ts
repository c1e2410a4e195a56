import { expect, onTestFinished, test } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";
import { startReceiver, WEBHOOK_SECRET } from "../../test/receiver.ts";
import { pruneLog } from "../store/prune-log.ts";
import { lastDeliveredToAll } from "../store/rows/webhook-rows.ts";
import { secondsFromNow } from "../store/time.ts";

const SOURCE = `
  site.entry("text", { schema: z.string(), default: "" });
  site.entry("note", { schema: z.string(), default: "" });
  site.entry("fee", { schema: z.int(), default: 0, approval: true });
  site.entry("key", { schema: z.string(), default: "", secret: true });
  site.entry("hidden", { schema: z.string(), default: "", readable: false });
  user.entry("size", { schema: z.int(), default: 0 });`;

async function open(webhooks = { audit: {} }) {
  const receiver = await startReceiver();
  onTestFinished(receiver.stop);
  const sourceWith = (all) =>
    SOURCE +
    Object.entries(all)
      .map(([name, options]) => receiver.declare(name, options))
      .join("");
  const project = await openProject(sourceWith(webhooks));
  const save = (value) => succeeds(project.admin.set("global", "text", value));
  const stateOf = async (name) =>
    (await succeeds(project.admin.get("/webhooks"))).webhooks.find((each) => each.name === name);
  const textsAt = (name) => receiver.takenBy(name).map(({ data }) => data.changes?.[0].after);
  return Object.assign(project, { receiver, sourceWith, save, stateOf, textsAt });
}

const eventually = (read) => expect.poll(read, { timeout: 20_000 });

test("a change set is delivered signed, with its changes as the history gives them", async () => {
  const { admin, receiver, log } = await open();
  await succeeds(
    admin.send("PATCH", "/registries/global/values", {
      changes: [{ key: "text", value: "é😀" }],
      reason: "Why",
    }),
  );
  await eventually(() => receiver.taken).toHaveLength(1);
  const [change] = await log();
  expect(JSON.parse(receiver.taken[0].body)).toEqual({
    type: "change_set.applied",
    timestamp: change.at,
    data: {
      changeSet: change.changeSet,
      author: change.author,
      via: "token",
      reason: "Why",
      changes: [change],
    },
  });
});

test("secrets, hidden entries, accounts, other registries and people's layers are left out", async () => {
  const { admin, server, receiver, save, withToken } = await open({
    audit: {},
    people: { personal: true, registries: ["user"] },
  });
  await succeeds(
    admin.change("global", { key: "key", value: "hunter2" }, { key: "text", value: "first" }),
  );
  await server.settings.set({ registry: "global", key: "hidden" }, "hunter2");
  await succeeds(
    admin.post("/proposals", {
      registry: "global",
      changes: [{ key: "key", value: "hunter3" }],
      at: secondsFromNow(60),
    }),
  );
  await withToken("viewer");
  await succeeds(admin.set("user?owner=ada", "size", 1));
  await succeeds(admin.set("user", "size", 2));
  await save("last");
  const changesAt = (name) =>
    receiver.takenBy(name).map(({ data }) => data.changes.map(({ after }) => after));
  await eventually(() => [changesAt("audit"), changesAt("people")]).toEqual([
    [["first"], [], [2], ["last"]],
    [[1], [2]],
  ]);
  expect(JSON.stringify(receiver.tried)).not.toMatch(/hunter|hidden/);
});

test("proposals are told of as they are made, decided and failed", async () => {
  const project = await open();
  const { admin, receiver } = project;
  const approver = await project.account("operator");
  const propose = async () =>
    `/proposals/${(await succeeds(admin.post("/proposals", { registry: "global", changes: [{ key: "fee", value: 1 }] }))).id}`;
  const paths = [await propose(), await propose(), await propose(), await propose()];
  for (const [index, action] of ["reject", "cancel", "approve", "approve"].entries())
    await succeeds(approver.post(`${paths[index]}/${action}`, { comment: action }));
  await eventually(() =>
    receiver.taken.map(({ type, data }) =>
      `${type} ${data.id ?? data.proposal.id} ${data.status ?? ""}`.trim(),
    ),
  ).toEqual([
    ...[1, 2, 3, 4].map((id) => `proposal.created ${id} pending`),
    "proposal.rejected 1 rejected",
    "proposal.cancelled 2 cancelled",
    "proposal.approved 3 scheduled",
    "change_set.applied 3",
    "proposal.approved 4 scheduled",
    "proposal.failed 4 failed",
  ]);
});

test("a failing receiver gets the same event again, and holds up only its own", async () => {
  const { admin, db, receiver, save, stateOf, textsAt } = await open({
    flaky: {},
    hanging: {},
    fine: {},
  });
  receiver.answer = ({ path }) => ({ "/flaky": 302, "/fine": 200 })[path];
  for (const text of ["a", "b", "c"]) await save(text);
  await eventually(() => textsAt("fine")).toEqual(["a", "b", "c"]);
  await eventually(async () => (await stateOf("flaky")).attempts).toBeGreaterThan(1);
  const { state, next, failures } = await stateOf("flaky");
  expect([state, failures[0].message]).toEqual([
    "failing",
    "The receiver answered with the status 302. Redirects are not followed.",
  ]);
  const others = receiver.tried.filter(({ path }) => path !== "/fine" && path !== "/hanging");
  expect([...new Set(others.map(({ path, id }) => `${path} ${id}`))]).toEqual([
    `/flaky ${next.id}`,
  ]);
  expect((await admin.post("/webhooks/flaky/test")).body.delivered).toBe(false);
  expect((await admin.post("/run-due")).body.behind).toContain("flaky");

  await pruneLog(db, secondsFromNow(60), await lastDeliveredToAll(db));
  expect((await admin.post("/webhooks/flaky/skip", { event: "msg_other" })).status).toBe(409);
  await succeeds(admin.post("/webhooks/flaky/skip", { event: next.id }));
  // A try that was under way may still arrive.
  receiver.answer = ({ id }) => (id === next.id ? 500 : 200);
  await succeeds(admin.post("/webhooks/flaky/retry"));
  await eventually(() => textsAt("flaky")).toEqual(["b", "c"]);
  await eventually(async () => (await stateOf("flaky")).state).toBe("current");
});

test("a new webhook starts from now, and a broken one catches up once it is fixed", async () => {
  const project = await open({ old: { secret: "wrong" } });
  const { admin, save, sourceWith, textsAt } = project;
  await save("before");
  expect(await project.stateOf("old")).toMatchObject({
    state: "broken",
    problem: expect.stringContaining("whsec_"),
  });
  expect((await admin.get("/overview")).body.problems).toMatchObject([{ kind: "webhook" }]);
  await project.restart(sourceWith({ old: {}, added: {} }));
  await project.openAnother();
  await save("after");
  await eventually(() => [textsAt("old"), textsAt("added")]).toEqual([
    ["before", "after"],
    ["after"],
  ]);
  expect(JSON.stringify((await admin.get("/webhooks")).body)).not.toMatch(
    new RegExp(`/added|${WEBHOOK_SECRET.slice(0, 20)}`),
  );
});

test("a large change set arrives whole, in parts", async () => {
  const { admin, receiver, save } = await open({ audit: { personal: true } });
  const owners = Object.fromEntries(Array.from({ length: 2100 }, (_, n) => [`o${n}`, { size: 1 }]));
  await save("before");
  await succeeds(admin.post("/import", { format: 1, registries: { user: { owners } } }));
  await save("after");
  await eventually(() =>
    receiver.taken.map(({ data }) => [data.part ?? 1, data.changes.length]),
  ).toEqual([
    [1, 1],
    [1, 1000],
    [2, 1000],
    [3, 100],
    [1, 1],
  ]);
  expect(new Set(receiver.taken.map(({ id }) => id)).size).toBe(5);
});

test("a backlog of large values arrives in order, each change set whole", async () => {
  const project = await open();
  const { admin, receiver, save } = project;
  const large = (letter) => letter.repeat(900_000);
  receiver.answer = () => 500;
  await save("first");
  await save(large("a"));
  const both = ["text", "note"].map((key) => ({ key, value: large("b") }));
  await succeeds(admin.change("global", ...both));
  await save("last");
  receiver.answer = () => 204;
  await succeeds(admin.post("/webhooks/audit/retry"));
  const letters = () => receiver.taken.map(({ data }) => data.changes.map(({ after }) => after[0]));
  await eventually(letters).toEqual([["f"], ["a"], ["b", "b"], ["l"]]);
});

test("in a Slack message, users' text stays text", async () => {
  const { admin, receiver } = await open({ chat: { format: "slack" } });
  const text = "<!channel> <https://example.com|*x*> & @here\n• Fee";
  await succeeds(
    admin.send("PATCH", "/registries/global/values", {
      changes: [{ key: "text", value: text }],
      reason: text,
    }),
  );
  await eventually(() => receiver.taken).toHaveLength(1);
  const escaped = "&lt;!channel&gt; &lt;https://example.com|*x*&gt; &amp; @\u200bhere";
  expect(receiver.taken[0]).toMatchObject({
    mrkdwn: false,
    text: `test made 1 change.\nReason: ${escaped} • Fee\n• Text (global: text): not set → "${escaped}\\n• Fee"`,
  });
});
