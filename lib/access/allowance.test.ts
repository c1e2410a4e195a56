import { expect, test } from "vitest";
import { openProject, succeeds } from "../../test/project.ts";
import { isoTime } from "../store/time.ts";

const SOURCE = `
  site.entry("text", { schema: z.string(), default: "" });
  for (const key of ["text", "a", "b", "c", "d"]) user.entry(key, { schema: z.string(), default: "" });
  user.entry("file", { schema: field.file().nullable(), default: null });`;
const MIB = 1024 * 1024;
const REFUSED = { status: 429, code: "too_many_requests", messageCode: "too_many_writes" };
const LATER = "2999-01-01T00:00:00Z";

const megabyte = (n) => String(n).padEnd(1_000_000, "x");

async function open() {
  const project = await openProject(SOURCE);
  const member = await project.account("member");
  /** Stands in for all that they have done in this hour. */
  async function setCount(measure, count) {
    const { numUpdatedRows } = await project.db
      .updateTable("dialboard_attempts")
      .set({ count })
      .where("key", "like", `${measure}/%`)
      .executeTakeFirstOrThrow();
    expect(numUpdatedRows).toBeGreaterThan(0n);
  }
  const propose = (value) =>
    member.post("/proposals", {
      registry: "user",
      owner: member.id,
      changes: [{ key: "text", value }],
      at: LATER,
    });
  return Object.assign(project, { member, own: `user?owner=${member.id}`, setCount, propose });
}

/** Repeats a request until it fails. */
async function untilRefused(send) {
  for (let accepted = 0; accepted < 60; accepted++) {
    const reply = await send(accepted);
    if (reply.status >= 300) return { accepted, ...reply };
  }
}

test("a member's large saves are refused on every server, until the hour is over", async () => {
  const project = await open();
  const { member, own, db } = project;
  const { accepted, body, headers } = await untilRefused((n) =>
    member.set(own, "text", megabyte(n)),
  );
  expect([accepted, body]).toMatchObject([11, { ...REFUSED, params: { minutes: 60 } }]);
  expect(Number(headers.get("retry-after"))).toBeGreaterThan(3400);

  const elsewhere = project.client(member.sentHeaders, await project.openAnother());
  expect((await elsewhere.set(own, "a", "small")).body).toMatchObject(REFUSED);
  const other = await project.account("member", "other@example.com");
  await succeeds(other.set(`user?owner=${other.id}`, "a", "small"));
  await succeeds(project.admin.set(own, "a", "By staff"));

  await db.updateTable("dialboard_attempts").set({ expiresAt: isoTime() }).execute();
  for (const value of ["small", "again"]) await succeeds(member.set(own, "a", value));
});

test("proposing and cancelling in a loop meets the same bound", async () => {
  const { member, propose } = await open();
  const refused = await untilRefused(async (n) => {
    const reply = await propose(megabyte(n));
    return reply.status === 201 ? member.post(`/proposals/${reply.body.id}/cancel`) : reply;
  });
  expect(refused).toMatchObject({ accepted: 21, body: REFUSED });
});

test("every way to write counts, and a member's token and links share their count", async () => {
  const project = await open();
  const { member, own, propose, setCount, rows } = project;
  const token = await project.withToken("member", { user: member.email });
  const newLink = () => token.post("/preference-links", { owner: member.id });
  const link = await project.openLink((await succeeds(newLink())).url);
  const { id } = await succeeds(propose("Later"));
  await succeeds(member.set(own, "a", "First"));
  const [{ changeSet }] = await project.log();
  let n = 0;
  const ways = [
    () => member.set(own, "b", `${n++}`),
    () => token.set(own, "b", `${n++}`),
    () => link.set(own, "b", `${n++}`),
    () => member.post("/api/user-preferences/bulk", { b: `${n++}` }),
    () => member.post("/history/revert", { changeSet }),
    () => propose(`${n++}`),
    () => member.post(`/proposals/${id}/comment`, { comment: "Please" }),
    () => member.post(`/registries/user/files/file?name=a&owner=${member.id}`, "A file"),
    newLink,
  ];
  for (const write of ways) {
    await setCount("writes", 999);
    await succeeds(write());
    expect((await write()).body, String(write)).toMatchObject(REFUSED);
  }
  expect(await rows("files")).toHaveLength(1);
  await succeeds(member.post(`/proposals/${id}/cancel`));
});

test("saves that arrive together don't get past the limit, nor fail another person's", async () => {
  const { member, admin, own, setCount } = await open();
  await succeeds(member.set(own, "text", "First"));
  await setCount("writes", 998);
  const [staff, ...replies] = await Promise.all([
    admin.set("global", "text", "Meanwhile"),
    ...["a", "b", "c", "d"].map((key) => member.set(own, key, "x")),
  ]);
  expect(staff.status).toBe(200);
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 200, 429, 429]);
});

test("uploads are bounded by their size", async () => {
  const { member, setCount } = await open();
  const upload = () => member.post(`/registries/user/files/file?name=a&owner=${member.id}`, "1234");
  await succeeds(upload());
  await setCount("fileBytes", 500 * MIB - 5);
  expect(await untilRefused(upload)).toMatchObject({ accepted: 2, body: REFUSED });
});

test("a customer's admin may write more, and staff are not counted", async () => {
  const project = await open();
  const withGrant = (place) =>
    project.withToken("member", { grants: [{ registry: "user", may: "change", ...place }] });
  const addGroup = (by, id, parent) => by.send("PUT", `/registries/user/groups/${id}`, { parent });
  const viewer = await project.account("viewer");
  await succeeds(viewer.set(`user?owner=${viewer.id}`, "a", "x"));
  await succeeds(addGroup(await withGrant({}), "acme"));
  expect(await project.rows("attempts")).toEqual([]);

  const customer = await withGrant({ group: "acme" });
  await succeeds(customer.set("user?group=acme", "a", "x"));
  await project.setCount("writes", 9999);
  await succeeds(addGroup(customer, "one", "acme"));
  expect((await addGroup(customer, "two", "acme")).body).toMatchObject(REFUSED);
});
