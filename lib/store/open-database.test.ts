import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { sql } from "kysely";
import { expect, test } from "vitest";
import { temporaryProject } from "../../test/project.ts";
import { backUp } from "./backup.ts";
import { FORMAT, formatOf, migrate } from "./migrate.ts";
import { openCopyOf, openDatabase, openForReading, withDatabase } from "./open-database.ts";

test("a new database is private, in WAL mode, and syncs every commit", async () => {
  const file = join(temporaryProject({}), "a.db");
  const { db, close } = await openDatabase({ file });
  expect((await sql`pragma journal_mode`.execute(db)).rows).toEqual([{ journal_mode: "wal" }]);
  expect((await sql`pragma synchronous`.execute(db)).rows).toEqual([{ synchronous: 2 }]);
  expect(statSync(file).mode & 0o077).toBe(0);
  await close();
});

test("a database of a newer format is used as it is, if it says that this format still fits", async () => {
  const folder = temporaryProject({});
  const file = join(folder, "a.db");
  const first = await openDatabase({ file });
  await first.db.updateTable("dialboard_state").set({ format: FORMAT }).execute();
  await first.db
    .updateTable("dialboard_format")
    .set({ migrations: FORMAT + 1 })
    .execute();
  await first.close();

  const { db, feed, close } = await openDatabase({ file });
  expect([feed.state.format, await formatOf(db)]).toEqual([FORMAT, FORMAT + 1]);
  // A copy would lack the tables that this code doesn't know.
  await expect(openCopyOf(db)).rejects.toThrow(/Upgrade Dialboard/);
  await close();
});

test("a database that needs a newer format is refused", async () => {
  const file = join(temporaryProject({}), "a.db");
  const { db, close } = await openDatabase({ file });
  await db.updateTable("dialboard_state").set({ format: 999 }).execute();
  await close();
  await expect(openDatabase({ file })).rejects.toThrow(/format 999.*Upgrade Dialboard/);
});

test("a file that is no database is refused, and left as it is", async () => {
  const text = "not a database ".repeat(100);
  const file = join(temporaryProject({ "a.db": text }), "a.db");
  await expect(openDatabase({ file })).rejects.toThrow(
    `Can't open the database ${file}: file is not a database`,
  );
  expect(readFileSync(file, "utf8")).toBe(text);
});

test("an older format is left as it is by a backup and by reading, and migrates when it is opened", async () => {
  const folder = temporaryProject({});
  const [live, backup] = ["a.db", "b.db"].map((name) => ({ file: join(folder, name) }));
  const row = { registry: "global", owner: "", key: "n", value: "1", version: 1, lock: null };
  await withDatabase(live, async (db) => {
    await migrate(db, FORMAT - 1);
    await db.insertInto("dialboard_values").values(row).execute();
    await backUp(db, backup.file);
  });
  async function expectWhole({ db, close }) {
    expect([
      await formatOf(db),
      await db.selectFrom("dialboard_values").selectAll().execute(),
    ]).toEqual([FORMAT, [{ ...row, generation: 0 }]]);
    await close();
  }
  await expectWhole(await openForReading(live));
  for (const address of [live, backup]) {
    expect(await withDatabase(address, formatOf)).toBe(FORMAT - 1);
    await expectWhole(await openDatabase(address));
  }
});
