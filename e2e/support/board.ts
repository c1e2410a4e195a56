import { rmSync } from "node:fs";
import { join } from "node:path";
import { test as base, expect } from "@playwright/test";
import Sqlite from "better-sqlite3";
import { ROOT } from "../../scripts/checkout.mjs";
import { runCommand, startServer, writeProject } from "../../scripts/launch.mjs";

export const PASSWORD = "correct horse";
const TELL_CACHES =
  "update dialboard_state set lastChangeSet = lastChangeSet + 1, erasedVersion = 0";
export const entry = (page, key) => page.locator(`[data-entry="${key}"]`);
export const button = (within, name) => within.getByRole("button", { name, exact: true });
export const field = (within, label) => within.getByLabel(label, { exact: true });

export async function save(page) {
  await button(page, "Save").click();
  await expect(button(page, "Save")).toBeHidden();
}

/** Opens a page and waits until it takes input. */
export async function open(page, path) {
  const reply = await page.goto(path);
  await expect(page.getByRole("main")).toBeAttached();
  await expect(page.locator("fieldset[disabled]:not([data-entry] *)")).toHaveCount(0);
  return reply;
}

export async function signIn(page, email, password = PASSWORD) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
  await button(page, "Sign in").click();
}

/** One server for each worker, with the example's definitions and those in e2e/project. */
async function startBoard() {
  const patterns = ["lib/definitions/**/*.ts", "e2e/project/*.ts"].map((each) => join(ROOT, each));
  const root = writeProject({
    "dialboard.config.ts": `export default ${JSON.stringify({ patterns })}`,
  });
  const env = { PROJECT_ROOT: root };
  const token = (await runCommand(["token", "create", "--name", "Tests", "--role", "admin"], env))
    .stdout;
  const server = await startServer(env);
  const db = new Sqlite(join(root, ".dialboard/dialboard.db"));

  async function call(method, path, body = undefined) {
    const headers = { authorization: `Bearer ${token.trim()}` };
    const reply = await fetch(`${server.url}/api/v1${path}`, {
      method,
      headers,
      body: JSON.stringify(body),
    });
    const json = await reply.json();
    expect(reply.ok, JSON.stringify(json)).toBe(true);
    return json;
  }
  const ids = {};
  for (const role of ["admin", "viewer", "member"]) {
    const account = { email: `${role}@example.com`, role, password: PASSWORD };
    ids[role] = (await call("POST", "/accounts", account)).id;
  }
  const query = (owner) => (owner ? `?owner=${encodeURIComponent(owner)}` : "");
  const read = (registry, key, owner = "") =>
    call("GET", `/registries/${registry}/values/${key}${query(owner)}`);
  return {
    ...{ url: server.url, db, ids, call, read, sessions: {} },
    value: async (...at) => (await read(...at)).value,
    set: (registry, key, value, owner = "") =>
      call("PATCH", `/registries/${registry}/values${query(owner)}`, { changes: [{ key, value }] }),
    /** Stores a value behind the server's back, as an older schema would have allowed. */
    plant: (registry, key, value) => {
      db.prepare(
        "insert into dialboard_values (registry, owner, key, value, version) values (?, '', ?, ?, 1)",
      ).run(registry, key, JSON.stringify(value));
      db.exec(TELL_CACHES);
    },
    /** Accounts outlast a test, and would show in the lists of later ones. */
    async removeAddedAccounts() {
      const { accounts } = await call("GET", "/accounts");
      for (const { id } of accounts)
        if (!Object.values(ids).includes(id)) await call("DELETE", `/accounts/${id}`);
    },
    async stop() {
      db.close();
      await server.stop();
      rmSync(root, { recursive: true });
    },
  };
}

/** Hashing a password is slow, so tests reuse a session for as long as it works. */
async function startSession(page, { sessions }, role) {
  await page.context().addCookies(sessions[role] ?? []);
  if (sessions[role] && (await page.request.get("/api/v1/me")).ok()) return;
  const data = { email: `${role}@example.com`, password: PASSWORD };
  await page.request.post("/api/auth/sign-in/email", { data });
  sessions[role] = await page.context().cookies();
}

export const test = base.extend({
  role: ["admin", { option: true }],
  board: [
    async ({ browserName: _ }, use) => {
      const board = await startBoard();
      await use(board);
      await board.stop();
    },
    { scope: "worker", timeout: 300_000 },
  ],
  baseURL: ({ board }, use) => use(board.url),
  // Each test starts signed in with nothing stored, and fails on a script error, a
  // breach of the content security policy, or a foreign request.
  page: async ({ page, board, role }, use) => {
    board.db.exec(
      `delete from dialboard_values; delete from dialboard_owners; delete from dialboard_changes;
      delete from dialboard_proposals; update dialboard_state set dueAt = null; ${TELL_CACHES}`,
    );
    const faults = [];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => {
      if (/Content.Security.Policy/i.test(message.text())) faults.push(message.text());
    });
    page.on("request", (request) => {
      if (/^http/.test(request.url()) && !request.url().startsWith(board.url))
        faults.push(request.url());
    });
    if (role) await startSession(page, board, role);
    await use(page);
    expect(faults).toEqual([]);
  },
});
