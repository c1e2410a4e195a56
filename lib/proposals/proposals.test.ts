import { sql } from "kysely";
import { describe, expect, test, vi } from "vitest";
import { definitions, openProject, openServer, succeeds } from "../../test/project.ts";
import { rotateKey } from "../runtime/project/encryption-key.ts";
import { openStorage } from "../runtime/project/storage.ts";
import { pruneLog } from "../store/prune-log.ts";
import { insertAccount } from "../store/rows/account-rows.ts";
import { deleteUnsavedFiles } from "../store/rows/file-rows.ts";
import { secondsFromNow } from "../store/time.ts";

const SOURCE = `
  site.entry("fee", { schema: z.int(), default: 0, approval: true });
  site.entry("notice", { schema: z.string(), default: "" });
  site.entry("key", { schema: z.string(), default: "", secret: true, approval: true });
  site.entry("logo", { schema: field.file(), default: null, approval: true });
  site.section("pay", { approval: true }).section("card").entry("limit", { schema: z.int(), default: 0 });
  user.entry("quota", { schema: z.int(), default: 0, approval: true });
  user.entry("look", { schema: z.object({ a: z.int(), b: z.int() }), default: { a: 0, b: 0 } });`;
const HOUR = 3600;

async function open(source = SOURCE) {
  const project = await openProject(source);
  async function person(name, role, grants = undefined) {
    const email = `${name}@example.com`;
    const account = { id: name, name, email, role, grants, createdAt: secondsFromNow(0) };
    // Not through the route, because hashing a password is slow.
    await insertAccount(project.db, account, {});
    return project.withToken(role, { user: email, ...(grants && { grants }) });
  }
  const ada = await person("ada", "operator");
  const bob = await person("bob", "operator");
  const propose = (change, more = {}, by = ada) =>
    succeeds(by.post("/proposals", { registry: "global", changes: [change].flat(), ...more }));
  const read = ({ id }) => succeeds(project.admin.get(`/proposals/${id}`));
  const approve = ({ id }, by = bob) => succeeds(by.post(`/proposals/${id}/approve`));
  const runDue = () => succeeds(project.admin.post("/run-due"));
  /** Moves every proposal's times into the past, as if the server had been down for so long. */
  async function wait(seconds) {
    const shift = (time) => time && new Date(Date.parse(time) - seconds * 1000).toISOString();
    for (const { id, at, until, dueAt } of await project.rows("proposals"))
      await project.db
        .updateTable("dialboard_proposals")
        .set({ at: shift(at), until: shift(until), dueAt: shift(dueAt) })
        .where("id", "=", id)
        .execute();
    return runDue();
  }
  const value = async (key, at = "global") => (await project.admin.read(at, key)).value;
  return Object.assign(project, { person, ada, bob, propose, read, approve, wait, value });
}

const codeOf = async (sending) => {
  const { status, body } = await sending;
  return `${status} ${body.messageCode === "issues" ? body.code : body.messageCode}`;
};

describe("approval", () => {
  test("a change waits for another person, and the history names both", async () => {
    const { ada, bob, admin, person, propose, read, value, log } = await open();
    const proposal = await propose({ key: "fee", value: 5 }, { reason: "Costs" });
    expect(proposal).toMatchObject({
      status: "pending",
      registry: "global",
      changes: [{ key: "fee", after: 5 }],
    });
    expect([await value("fee"), await log()]).toEqual([0, []]);
    const counts = [ada, bob, admin].map(
      async (each) => (await each.get("/waiting-proposals")).body.count,
    );
    expect(await Promise.all(counts)).toEqual([0, 1, 0]);

    const path = `/proposals/${proposal.id}/approve`;
    const refused = [ada, admin, await person("vic", "viewer"), await person("mia", "member")];
    expect(await Promise.all(refused.map((each) => codeOf(each.post(path))))).toEqual([
      "403 own_proposal",
      "403 token_cannot_decide",
      "403 may_not_decide",
      "404 no_such_proposal",
    ]);
    expect((await bob.post(path, { comment: "Fine" })).body.status).toBe("applied");
    expect(await codeOf(bob.post(path))).toBe("409 wrong_status");
    expect(await value("fee")).toBe(5);
    expect(await log()).toMatchObject([
      {
        author: { id: "ada" },
        reason: "Costs",
        proposal: { id: proposal.id, approver: { id: "bob" } },
      },
    ]);
    expect((await read(proposal)).steps.map(({ action, comment }) => comment ?? action)).toEqual([
      "created",
      "Fine",
      "applied",
    ]);
  });

  test("no route goes around it, and each operation can be proposed", async () => {
    const project = await open();
    const { ada, admin, approve, log, value } = project;
    const { settings } = project.server;
    const FEE = { registry: "global", key: "fee" };
    const QUOTA = { registry: "user", key: "quota" };
    await settings.set(FEE, 1);
    await succeeds(
      admin.send("PATCH", "/registries/user/groups", {
        groups: [{ id: "gold" }, { id: "team" }, { id: "plain" }],
        owners: [{ owner: "in", group: "gold" }],
      }),
    );
    await settings.set(QUOTA, 9, { group: "gold" });
    await settings.set(QUOTA, 3, { owner: "own" });
    const [{ changeSet }] = await log();
    await sql`insert into dialboard_values (registry, owner, key, value, version) values ('global', '', 'pay.card.limit', '"x"', 1)`.execute(
      project.db,
    );
    const logged = (await log()).length;

    const direct = [
      ada.set("global", "fee", 2),
      ada.change("global", { key: "notice", value: "x" }, { key: "fee", reset: true }),
      ada.set("global", "pay.card.limit", 2),
      ada.change("user", { key: "quota", locked: true }),
      ada.send("PUT", "/api/global-preferences/fee", { value: 2 }),
      ada.post("/api/global-preferences/bulk", { fee: 2 }),
      ada.post("/settings/app/set", { actions: [{ path: ["fee"], value: 2 }] }),
      ada.post("/settings/own/set", { actions: [{ path: ["quota"], value: 2 }] }),
      ada.post("/history/revert", { registry: "global", at: "2020-01-01T00:00:00Z" }),
      admin.send("DELETE", "/registries/user/owner?owner=own"),
      admin.send("DELETE", "/registries/user/owner?owner=in"),
    ];
    expect((await Promise.all(direct)).map(({ status, body }) => `${status} ${body.code}`)).toEqual(
      direct.map(() => "403 needs_approval"),
    );
    const operations = [
      ["POST", "/history/revert?", { changeSet }],
      [
        "POST",
        "/import?",
        { format: 1, registries: { global: { shared: { fee: 7, notice: "too" } } } },
      ],
      ["POST", "/purge?", { registry: "global", key: "pay.card.limit" }],
      ["POST", "/registries/user/overrides/quota/reset?", { all: true }],
      ["PUT", "/registries/user/owner?owner=new&", { group: "gold" }],
      ["PUT", "/registries/user/groups/team?", { parent: "gold" }],
      ["DELETE", "/registries/user/groups/gold?", undefined],
    ];
    expect(await log()).toHaveLength(logged);
    for (const [method, path, body] of operations) {
      expect(await codeOf(ada.send(method, path, body)), path).toBe("403 needs_approval");
      const before = (await log()).length;
      const preview = await succeeds(ada.send(method, `${path}propose=true`, body));
      expect([preview.applied, (await log()).length], path).toEqual([false, before]);
      expect((await approve({ id: preview.proposal })).status, path).toBe("applied");
      expect((await log()).length - before, path).toBe(preview.count);
    }
    expect([await value("fee"), await value("quota", "user?owner=in")]).toEqual([7, 0]);
    // What changes no such entry needs none.
    await succeeds(ada.send("PUT", "/registries/user/owner?owner=new", { group: "plain" }));
    await succeeds(
      ada.post("/import", {
        format: 1,
        registries: { global: { shared: { fee: 7, notice: "alone" } } },
      }),
    );
  });

  test("it is still needed if the file that asks for it fails to load", async () => {
    vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const { admin } = await openProject({
      "lib/definitions/a.ts": definitions(
        `site.section("pay").entry("fee", { schema: z.int(), default: 0 });`,
      ),
      "lib/definitions/b.ts": definitions(
        `throw new Error("Oops"); site.section("pay", { approval: true });`,
      ),
    });
    expect(await codeOf(admin.set("global", "pay.fee", 1))).toBe("403 needs_approval");
  });

  test("an admin can apply alone, with a reason, and the history marks that", async () => {
    const { ada, person, propose, log } = await open();
    const boss = await person("boss", "admin");
    const path = `/proposals/${(await propose({ key: "fee", value: 5 }, {}, boss)).id}/approve`;
    expect(await codeOf(boss.post(path, { emergency: true }))).toBe("422 invalid");
    expect(await codeOf(ada.post(path, { emergency: true, comment: "Fire" }))).toBe(
      "403 only_admin_alone",
    );
    await succeeds(boss.post(path, { emergency: true, comment: "Fire" }));
    expect(await log()).toMatchObject([
      { proposal: { emergency: true, approver: { id: "boss" } } },
    ]);
  });

  test("a grant must cover every change, to see a proposal and to approve it", async () => {
    const { person, propose, approve } = await open();
    const grant = { registry: "global", section: "pay" };
    const pam = await person("pam", "member", [{ ...grant, may: "approve" }]);
    const cal = await person("cal", "member", [{ ...grant, may: "change" }]);
    const limit = { key: "pay.card.limit", value: 1 };
    const wide = await propose([limit, { key: "fee", value: 1 }]);
    const narrow = await propose(limit);
    expect((await pam.get("/proposals")).body.proposals.map(({ id }) => id)).toEqual([narrow.id]);
    expect(await codeOf(pam.post(`/proposals/${wide.id}/approve`))).toBe("404 no_such_proposal");
    expect(await codeOf(cal.post(`/proposals/${narrow.id}/approve`))).toBe("403 may_not_decide");
    expect(await codeOf(cal.post(`/proposals/${narrow.id}/cancel`))).toBe("403 may_not_decide");
    expect(
      (await cal.post("/proposals", { registry: "global", changes: [{ key: "fee", value: 1 }] }))
        .status,
    ).toBe(403);
    expect((await approve(narrow, pam)).status).toBe("applied");
  });

  test("of an approval and a cancellation at the same time, on two servers, one wins", async () => {
    const project = await open();
    const { ada, bob, propose, read, value } = project;
    const elsewhere = project.client(bob.sentHeaders, await project.openAnother());
    for (let round = 1; round <= 10; round++) {
      const proposal = await propose({ key: "fee", value: round });
      const path = `/proposals/${proposal.id}`;
      const calls = [
        () => bob.post(`${path}/approve`),
        () => elsewhere.post(`${path}/approve`),
        () => ada.post(`${path}/cancel`),
      ];
      const replies = await Promise.all(
        (round % 2 ? calls : calls.reverse()).map((call) => call()),
      );
      const { status, steps } = await read(proposal);
      expect(replies.map((reply) => reply.status)).toContain(200);
      expect(steps.filter(({ action }) => action === "approved").length).toBeLessThan(2);
      expect(status).toBe((await value("fee")) === round ? "applied" : "cancelled");
    }
  });
});

describe("what was reviewed is what is applied", () => {
  const failures = {
    proposal_outdated: ({ server }) => server.settings.set({ registry: "global", key: "fee" }, 1),
    forbidden: ({ admin }) => succeeds(admin.send("PATCH", "/accounts/ada", { role: "viewer" })),
    author_gone: ({ admin }) => succeeds(admin.send("PATCH", "/accounts/ada", { disabled: true })),
    invalid: (project) => project.restart(SOURCE.replace("z.int()", "z.int().max(2)")),
  };
  test.each(Object.keys(failures))("it fails with %s, and changes nothing", async (code) => {
    const project = await open();
    const proposal = await project.propose([
      { key: "fee", value: 5 },
      { key: "notice", value: "x" },
    ]);
    await failures[code](project);
    expect((await project.read(proposal)).outdated).toBe(code === "proposal_outdated" || undefined);
    const { status, problem } = await project.approve(proposal);
    expect([status, problem.code]).toEqual([
      "failed",
      code === "proposal_outdated" ? "conflict" : code,
    ]);
    expect(await project.value("notice")).toBe("");
  });

  test("a change by path fails if the value that it was built on has moved", async () => {
    const { admin, propose, wait, read } = await open();
    const proposal = await propose(
      { key: "look", path: ["a"], value: 1 },
      { registry: "user", owner: "x", at: secondsFromNow(HOUR) },
    );
    expect(proposal.changes[0].after).toEqual({ a: 1, b: 0 });
    await succeeds(admin.set("user", "look", { a: 0, b: 2 }));
    await wait(HOUR);
    expect((await read(proposal)).status).toBe("failed");
  });

  test("bad input makes no proposal", async () => {
    const { ada, rows } = await open();
    const body = { registry: "global", changes: [{ key: "fee", value: 1 }] };
    const wrong = [
      { changes: [{ key: "fee", value: "x" }] },
      { changes: [{ key: "fee", reset: true }] },
      { at: secondsFromNow(-HOUR) },
      { at: secondsFromNow(2 * HOUR), until: secondsFromNow(HOUR) },
      { at: "2030-01-01T00:00:00" },
      { untill: secondsFromNow(HOUR) },
      { changes: [{ key: "fee", value: 1, version: 3 }] },
    ];
    const replies = await Promise.all(
      wrong.map((each) => ada.post("/proposals", { ...body, ...each })),
    );
    expect(replies.map(({ status }) => status)).toEqual([422, 422, 422, 422, 400, 400, 409]);
    expect(await rows("proposals")).toEqual([]);
  });

  test("while a check can't run, a proposal waits and says why", async () => {
    vi.stubEnv("IS_DOWN", "");
    const { propose, wait, read, value } = await open(
      `site.entry("a", { schema: z.int(), default: 0, validate: () => void (process.env.IS_DOWN && null.x) })`,
    );
    const proposal = await propose({ key: "a", value: 1 }, { at: secondsFromNow(HOUR) });
    vi.stubEnv("IS_DOWN", "yes");
    expect((await wait(HOUR)).waiting).toBe(1);
    expect(await read(proposal)).toMatchObject({
      status: "scheduled",
      problem: { code: "unavailable" },
    });
    vi.stubEnv("IS_DOWN", "");
    await wait(0);
    expect([await value("a"), (await read(proposal)).problem]).toEqual([1, undefined]);
  });
});

describe("time", () => {
  const between = (from, to) => ({
    at: secondsFromNow(from * HOUR),
    until: secondsFromNow(to * HOUR),
  });

  test("the worker applies a change at its time, and ends it, once on two servers", async () => {
    const project = await open();
    await project.openAnother();
    const at = secondsFromNow(0.3);
    const proposal = await project.propose({ key: "notice", value: "soon" }, { at });
    await vi.waitFor(
      async () => expect((await project.read(proposal)).status).toBe("applied"),
      20_000,
    );
    const brief = await project.propose(
      { key: "notice", value: "brief" },
      { until: secondsFromNow(2) },
    );
    expect(brief.status).toBe("applied");
    await vi.waitFor(async () => expect((await project.read(brief)).status).toBe("ended"), 20_000);
    const log = await project.log();
    expect(log.map(({ after }) => after)).toEqual(["soon", "brief", "soon"]);
    expect(log[0].at >= at).toBe(true);
  });

  test("at the end, a layer gets back what it held, unless somebody has changed it", async () => {
    const { admin, server, propose, approve, read, wait, value } = await open();
    const KEY = { registry: "global", key: "key" };
    await server.settings.set(KEY, "old secret");
    const proposal = await propose(
      [
        { key: "fee", value: 5 },
        { key: "notice", value: "x" },
        { key: "key", value: "new secret" },
      ],
      between(1, 2),
    );
    expect((await approve(proposal)).status).toBe("scheduled");
    await wait(HOUR);
    expect([await value("fee"), await server.settings.get(KEY)]).toEqual([5, "new secret"]);
    await succeeds(admin.set("global", "notice", "mine"));
    await wait(HOUR);
    expect([
      (await admin.read("global", "fee")).source,
      await value("notice"),
      await server.settings.get(KEY),
    ]).toEqual(["default", "mine", "old secret"]);
    const { status, changes } = await read(proposal);
    expect([status, changes.filter(({ kept }) => kept).map(({ key }) => key)]).toEqual([
      "ended",
      ["notice"],
    ]);
  });

  test("after downtime, overdue ones run in order, and a window that has passed is not opened", async () => {
    const { propose, read, wait, log } = await open();
    const notice = (value) => ({ key: "notice", value });
    const running = await propose(notice("first"), between(1, 2));
    const next = await propose(notice("second"), between(2, 9));
    const inUser = (owner, times) =>
      propose({ key: "look", value: { a: 1, b: 1 } }, { registry: "user", owner, ...times });
    const all = [
      running,
      next,
      await inUser("late", { at: secondsFromNow(5 * HOUR) }),
      await inUser("early", { at: secondsFromNow(4 * HOUR) }),
      await inUser("passed", between(3, 4)),
      await propose({ key: "fee", value: 1 }, between(3, 4)),
    ];
    await wait(HOUR);
    expect((await read(next)).outdated).toBeUndefined();
    await wait(5 * HOUR);
    expect((await log()).map(({ owner, after, action }) => owner ?? after ?? action)).toEqual([
      "first",
      "reset",
      "second",
      "early",
      "late",
    ]);
    const outcomes = (await Promise.all(all.map(read))).map(
      ({ status, problem }) => problem?.code ?? status,
    );
    expect(outcomes).toEqual([
      "ended",
      "applied",
      "applied",
      "applied",
      "window_passed",
      "window_passed",
    ]);
  });
});

describe("storage", () => {
  test("a proposed secret is never shown, and survives a rename and a new key", async () => {
    const project = await open();
    const proposal = await project.propose({ key: "key", value: "hunter2" });
    const plain = await project.propose(
      { key: "notice", value: "hunter3" },
      { at: secondsFromNow(HOUR) },
    );
    await project.restart(
      SOURCE.replace('entry("key", {', 'entry("token", { renamedFrom: "key",').replace(
        'entry("notice", {',
        "$& secret: true,",
      ),
    );
    const { secret } = project.locate();
    const location = secret
      ? project.locate({ DIALBOARD_SECRET: `new ${secret}`, DIALBOARD_OLD_SECRET: secret })
      : project.locate();
    const storage = await openStorage(location);
    const before = JSON.stringify(await project.rows("proposed"));
    await rotateKey(location, storage).finally(storage.close);
    expect(JSON.stringify(await project.rows("proposed"))).not.toBe(before);
    await project.server.close();
    project.server = await openServer({ ...location, oldSecret: undefined });

    const shown = JSON.stringify([
      proposal,
      await project.read(plain),
      (await project.admin.get("/proposals")).body,
    ]);
    expect(shown + (await project.storedText())).not.toMatch(/hunter\d/);
    expect((await project.approve(proposal)).changes).toMatchObject([
      { key: "token", secret: true },
    ]);
    await project.wait(HOUR);
    const read = (key) => project.server.settings.get({ registry: "global", key });
    expect([await read("token"), await read("notice")]).toEqual(["hunter2", "hunter3"]);
    expect(JSON.stringify(await project.rows("proposed"))).not.toContain("sealed:");
  });

  test("its uploads outlast the clean-ups", async () => {
    const { ada, db, propose, approve } = await open();
    const upload = () => succeeds(ada.post("/registries/global/files/logo?name=a.txt", "bytes"));
    const file = await upload();
    const unused = await upload();
    const proposal = await propose({ key: "logo", value: file });
    await deleteUnsavedFiles(db, secondsFromNow(HOUR));
    await pruneLog(db, secondsFromNow(HOUR));
    expect((await ada.get(`/files/${unused.id}`)).status).toBe(404);
    expect((await approve(proposal)).status).toBe("applied");
  });

  test("erasing an owner takes their proposals, and pruning takes the finished ones", async () => {
    const { admin, db, propose, approve, rows, storedText } = await open();
    await propose(
      { key: "quota", value: 1 },
      { registry: "user", owner: "leaver", reason: "About the leaver" },
    );
    await approve(await propose({ key: "fee", value: 1 }));
    const pending = await propose({ key: "fee", value: 2 });
    await succeeds(admin.send("DELETE", "/registries/user/owner?owner=leaver"));
    expect(await storedText()).not.toContain("leaver");
    await pruneLog(db, secondsFromNow(HOUR));
    expect((await rows("proposals")).map(({ id }) => id)).toEqual([pending.id]);
  });

  test("a project that uses none of this is told of no new page", async () => {
    const { admin } = await openProject(`site.entry("a", { schema: z.int(), default: 0 })`);
    expect((await admin.get("/me")).body).not.toHaveProperty("uses");
    const { stream } = await admin.get("/events");
    await succeeds(
      admin.post("/proposals", {
        registry: "global",
        changes: [{ key: "a", value: 1 }],
        at: secondsFromNow(HOUR),
      }),
    );
    expect((await admin.get("/me")).body.uses).toEqual({ proposals: true });
    await vi.waitFor(
      () => expect(stream.events.map(({ event }) => event)).toEqual(["ready", "proposal"]),
      10_000,
    );
  });
});
