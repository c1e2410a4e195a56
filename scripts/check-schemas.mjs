// Tries a folder of schemas on the production build, over HTTP and in Chromium.
// Each file is { schema, valid: [{ value }], invalid: [{ value }] }. See docs/forms.md.
import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { isDeepStrictEqual, parseArgs } from "node:util";
import { prepareLibrary, preparePages } from "./checkout.mjs";
import { ensureChromium } from "./chromium.mjs";
import { editOneField } from "./edit-one-field.mjs";
import { CHROMIUM_ARGS, runCommand, startServer, writeProject } from "./launch.mjs";

const { positionals, values: flags } = parseArgs({
  allowPositionals: true,
  options: { screenshots: { type: "string" } },
});
if (positionals.length !== 1) {
  console.error("Usage: npm run check-schemas -- FOLDER [--screenshots FOLDER]");
  process.exit(2);
}
const fromCaller = (path = "") => resolve(process.env.INIT_CWD ?? ".", path);
const folder = fromCaller(positionals[0]);

/** @typedef {{ value: unknown }[]} Samples */
/** @type {{ name: string, schema: unknown, valid: Samples, invalid?: Samples }[]} */
const cases = readdirSync(folder)
  .filter((file) => /\.json$/i.test(file))
  .map((file) => ({
    ...JSON.parse(readFileSync(join(folder, file), "utf8").replace(/^\uFEFF/, "")),
    name: file.slice(0, -5),
  }));

await prepareLibrary();
await preparePages();
const root = writeProject({
  "lib/definitions/schemas.ts": `
    import { defineSettings } from "dialboard";
    JSON.parse(${JSON.stringify(JSON.stringify(cases))}).forEach(({ name, schema, valid }, index) => {
      defineSettings("s" + index).entry("value", { schema, title: name, default: valid[0]?.value });
    });`,
});
const env = { PROJECT_ROOT: root };
const account = { email: "admin@example.com", password: "throwaway password" };
await runCommand(
  ["user", "add", "--email", account.email, "--role", "admin", "--password-stdin"],
  env,
  account.password,
);
const server = await startServer(env);
process.stderr.write(server.output.stderr);

const { chromium } = await import("@playwright/test");
const browser = await chromium.launch({
  executablePath: await ensureChromium(),
  args: CHROMIUM_ARGS,
});
const page = await browser.newPage({ baseURL: server.url });
page.setDefaultTimeout(10_000);
page.on("dialog", (dialog) => dialog.accept());
/** @type {string[]} */
const pageErrors = [];
page.on("pageerror", (error) => pageErrors.push(error.message));

/** @type {Map<string, { passed: number, of: number }>} */
const tallies = new Map();
/**
 * @param {string} measure
 * @param {string} name
 * @param {() => Promise<string | false | undefined>} findFault
 */
async function count(measure, name, findFault) {
  const fault = await findFault().catch((error) => String(error).split("\n")[0]);
  const { passed, of } = tallies.get(measure) ?? { passed: 0, of: 0 };
  tallies.set(measure, { passed: passed + (fault ? 0 : 1), of: of + 1 });
  if (fault) console.log(`${name}: ${fault}`);
}

const CONTROLS = "Values shown with real controls";

/**
 * @param {(typeof cases)[number]} sample
 * @param {string} registry
 */
async function tryCase({ name, valid, invalid = [] }, registry) {
  const route = `/api/v1/registries/${registry}/values`;
  const read = async () => (await (await page.request.get(`${route}/value`)).json()).value;
  /** @param {unknown} value */
  const store = (value) =>
    page.request.patch(route, { data: JSON.stringify({ changes: [{ key: "value", value }] }) });

  for (const { value } of invalid) {
    await count("Invalid values refused", name, async () => {
      const status = (await store(value)).status();
      return status !== 422 && `an invalid value got ${status}`;
    });
  }
  for (const [index, { value }] of valid.entries()) {
    await count("Valid values stored and read back equal", name, async () => {
      const reply = await store(value);
      if (!reply.ok()) return (await reply.json()).detail;
      return !isDeepStrictEqual(await read(), value) && "read back differently";
    });
    await count("Values opened with no error and no pending edit", name, async () => {
      pageErrors.length = 0;
      await page.goto(`/registries/${registry}/value`);
      await page.locator("fieldset:enabled > [data-entry]").waitFor();
      await page.getByText("Loading the editor").first().waitFor({ state: "detached" });
      if (flags.screenshots && index === 0) {
        await page.screenshot({
          path: join(fromCaller(flags.screenshots), `${name}.png`),
          fullPage: true,
        });
      }
      return unfold();
    });
    await count(CONTROLS, name, async () => {
      if ((await page.locator("[data-entry] [data-form]").count()) === 0) return "no form";
      const whole = page.locator("[data-form] > div > [data-body] > div > [data-json-editor]");
      return (await whole.count()) > 0 && "shown as one JSON editor";
    });
    await count("One-field edits saved that changed that field alone", name, async () => {
      return (await editOneField(page, value, read)) || pageErrors[0];
    });
  }
}

/** Opens every group, so that all of the form has been rendered, and says what is wrong with it. */
async function unfold() {
  const closed = page
    .locator("[data-entry] [aria-expanded=false]")
    .or(page.getByRole("button", { name: /^Show \d+ more/ }));
  while ((await closed.count()) > 0) {
    await closed.evaluateAll((buttons) => {
      for (const button of buttons) if (button instanceof HTMLElement) button.click();
    });
  }
  const [alert] = await page.locator("[data-entry] [role=alert]").allTextContents();
  const pending = await page.getByRole("button", { name: "Save", exact: true }).count();
  return pageErrors[0] ?? alert ?? (pending > 0 && "opened with a pending edit");
}

try {
  await page.request.post("/api/auth/sign-in/email", { data: account });
  for (const [index, sample] of cases.entries()) await tryCase(sample, `s${index}`);
} finally {
  await browser.close();
  await server.stop();
  rmSync(root, { recursive: true });
}

console.log(`\nSchemas: ${cases.length}`);
for (const [measure, { passed, of }] of tallies) console.log(`${measure}: ${passed} of ${of}`);
// A JSON editor is the right answer to a schema that allows anything, so it is no failure.
const failed = [...tallies].some(
  ([measure, { passed, of }]) => measure !== CONTROLS && passed < of,
);
process.exitCode = failed || cases.length === 0 ? 1 : 0;
