import { join } from "node:path";
import { sql } from "kysely";
import { expect, onTestFinished, test } from "vitest";
import { temporaryProject } from "../../test/project.ts";
import { openDatabase } from "./open-database.ts";
import { LONG } from "./rows/paging.ts";
import { inLongWriteLock } from "./write-lock.ts";

async function openLarge() {
  const { db, close } = await openDatabase({ file: join(temporaryProject({}), "a.db") });
  onTestFinished(close);
  await sql`create table large as select zeroblob(20000000) as bytes`.execute(db);
  // Only the main connection has this table.
  await sql`create temp table large as select 'main thread' as bytes`.execute(db);
  const ask = async (on, mark) =>
    (await sql`select typeof(bytes) as kind from large ${mark}`.execute(on)).rows;
  return { db, ask };
}

test("a long query on a large database runs in another thread, unless it is in a transaction", async () => {
  const { db, ask } = await openLarge();
  expect(await ask(db, sql``)).toEqual([{ kind: "text" }]);
  expect(await ask(db, LONG)).toEqual([{ kind: "blob" }]);
  expect(await db.transaction().execute((trx) => ask(trx, LONG))).toEqual([{ kind: "text" }]);
});

test("a long query that fails reports its error, and the next one works", async () => {
  const { db, ask } = await openLarge();
  await expect(sql`select * from nothing_here ${LONG}`.execute(db)).rejects.toMatchObject({
    code: "unavailable",
  });
  expect(await ask(db, LONG)).toEqual([{ kind: "blob" }]);
});

test("a long transaction runs in another thread, and nobody sees it before it commits", async () => {
  const { db, ask } = await openLarge();
  const count = async () => (await sql`select 1 from main.large`.execute(db)).rows.length;
  const addRow = (last) =>
    inLongWriteLock(db, async (trx) => {
      expect(await ask(trx, sql``)).toEqual([{ kind: "blob" }]);
      await sql`insert into large values ('new')`.execute(trx);
      expect(await count()).toBe(1);
      await last.execute(trx);
    });
  await expect(addRow(sql`select * from nothing_here`)).rejects.toMatchObject({
    code: "unavailable",
  });
  await addRow(sql`select 1`);
  expect(await count()).toBe(2);
});
