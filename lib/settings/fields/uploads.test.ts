import { expect, test } from "vitest";
import { openProject, succeeds } from "../../../test/project.ts";
import { pruneLog } from "../../store/prune-log.ts";
import { secondsFromNow } from "../../store/time.ts";

const SOURCE =
  'for (const key of ["photo", "card"]) user.entry(key, { schema: field.file(), default: null });';

async function open() {
  const project = await openProject(SOURCE);
  async function save(key, owner, bytes = 1) {
    const query = owner ? `owner=${owner}` : "";
    const file = await succeeds(
      project.admin.post(`/registries/user/files/${key}?name=a&${query}`, new Uint8Array(bytes)),
    );
    await succeeds(project.admin.set(`user?${query}`, key, file));
    return file;
  }
  const kept = async () =>
    (await project.db.selectFrom("dialboard_files").select("id").execute())
      .map(({ id }) => id)
      .sort();
  return { ...project, save, kept };
}
const idsOf = (files) => files.map(({ id }) => id).sort();

test("only an owner's newest replaced files are kept, and every file in use", async () => {
  const { save, kept } = await open();
  const card = await save("card", "a");
  const photos = [];
  for (let n = 0; n < 8; n++) photos.push(await save("photo", "a", 5 * 1024 * 1024));
  expect(await kept()).toEqual(idsOf([card, ...photos.slice(-6)]));
});

test("pruning the history frees the files that only it names", async () => {
  const { admin, db, save, kept } = await open();
  await save("photo", "a");
  await save("card");
  const inherited = await save("card");
  await succeeds(admin.set("user?owner=b", "card", inherited));
  const inUse = [inherited, await save("card"), await save("photo", "a")];
  await pruneLog(db, secondsFromNow(60));
  expect(await kept()).toEqual(idsOf(inUse));
});

test.each([
  ["Prices.CSV", "application/vnd.ms-excel", "text/csv"],
  ["all.zip", "application/x-zip-compressed", "application/zip"],
  ["notes.md", "", "text/markdown"],
  ["sheet.xls", "application/vnd.ms-excel", undefined],
  ["fake.png", "text/plain", undefined],
])("the file %s, sent as %j, gets the type %s", async (name, claimed, type) => {
  const types = ["text/csv", "application/zip", "text/markdown", "image/png"];
  const { admin } = await openProject(
    `site.entry("f", { schema: field.file({ types: ${JSON.stringify(types)} }), default: null });`,
  );
  const { body } = await admin.post(`/registries/global/files/f?name=${name}`, "a,b", {
    "content-type": claimed,
  });
  expect(body).toMatchObject(type ? { type } : { status: 422 });
});
