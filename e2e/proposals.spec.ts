import { expect } from "@playwright/test";
import { startReceiver } from "../test/receiver.ts";
import { audit } from "./support/audit.ts";
import { button, entry, field, open, PASSWORD, test } from "./support/board.ts";
import { ADA, test as withServers } from "./support/deployment.ts";

const TRIAL = "signup.trial_days";
const trialBox = (page) => field(entry(page, TRIAL), "Days of free trial");
const dialog = (page) => page.getByRole("dialog");

async function propose(page, days) {
  await open(page, "/registries/global?section=signup");
  await trialBox(page).fill(days);
  await field(page, "Reason").fill("For the <b>summer</b>");
  await audit(page, "the save bar with a proposal");
  await button(page, "Propose").click();
  await expect(entry(page, TRIAL)).toContainText(`Waiting for approval${days}`);
}

test("a proposal goes through another person's approval to the value being read", async ({
  page,
  board,
  browser,
}) => {
  const data = { email: `${crypto.randomUUID()}@example.com`, password: PASSWORD };
  const { id } = await board.call("POST", "/accounts", { ...data, role: "operator" });
  const other = await (
    await browser.newContext({ baseURL: board.url, viewport: { width: 360, height: 700 } })
  ).newPage();
  await other.request.post("/api/auth/sign-in/email", { data });

  await propose(page, "30");
  await expect(trialBox(page)).toHaveValue("14");
  await audit(page, "an entry with a proposal");
  expect(await board.value("global", TRIAL)).toBe(14);

  await open(other, "/");
  await expect(other.getByRole("region", { name: "Coming up" })).toContainText(
    "Days of free trial",
  );
  await button(other, "Menu").click();
  await other.getByRole("link", { name: "Proposals 1 waiting for you" }).click();
  await field(other, "Comment").fill("Agreed");
  await expect(other.getByRole("article")).toContainText(
    /For the <b>summer<\/b>.*Beforenot set.*After30While it is not set, it is 14/,
  );
  await audit(other, "the proposals on a phone");
  await button(other, "Approve").click();
  await expect(other.getByRole("article")).toContainText(/Applied.*approved it.*Agreed/);

  expect(await board.value("global", TRIAL)).toBe(30);
  await expect(trialBox(page)).toHaveValue("30");
  await expect(entry(page, TRIAL)).not.toContainText("Waiting");
  await open(page, "/history?registry=global");
  await expect(page.getByRole("article")).toContainText(
    new RegExp(`admin@example.com.*Proposal #\\d+Approved by ${data.email}`),
  );
  await other.context().close();
  await board.call("DELETE", `/accounts/${id}`);
});

test("a proposal whose value has moved fails, is reopened, applied alone, and reverted by another", async ({
  page,
  board,
}) => {
  await propose(page, "30");
  board.plant("global", TRIAL, 7);
  async function applyAlone() {
    await open(page, "/proposals");
    await button(page, "Apply alone…").click();
    await field(dialog(page), "Why it can't wait").fill("Launch");
    await button(dialog(page), "Apply alone").click();
  }
  await applyAlone();
  await expect(page.getByRole("article")).toContainText(/Failed.*Its values have changed/);
  await audit(page, "a failed proposal");
  await page.getByRole("link", { name: "Reopen as a draft" }).click();
  await button(page, "Propose").click();
  await expect(page.getByText("It waits for approval")).toBeVisible();
  await applyAlone();
  await expect.poll(() => board.value("global", TRIAL)).toBe(30);

  await open(page, "/history?registry=global");
  await expect(page.getByRole("article")).toContainText(
    "Applied alone by admin@example.comEmergency",
  );
  await button(page, "Revert").click();
  await button(page, "Propose 1 change").click();
  await page.getByRole("link", { name: /See proposal/ }).click();
  await expect(page.getByRole("article")).toContainText(/Waiting for approval.*Before30After7/);
  await button(page, "Cancel proposal").click();
  await expect(page.getByRole("article")).toContainText("Cancelled");
});

test.describe("in Berlin", () => {
  test.use({ timezoneId: "Europe/Berlin" });

  test("a draft is scheduled for a window, in the browser's zone", async ({ page, board }) => {
    await open(page, "/registries/global?section=maintenance");
    await field(page, "Maintenance mode").click();
    await button(page, "Schedule…").click();
    await field(dialog(page), "From").fill("2099-07-01T02:00");
    await field(dialog(page), "Until").fill("2099-07-01T01:00");
    await button(dialog(page), "Schedule").click();
    await expect(dialog(page)).toContainText(
      /closed to every reader.*Europe\/Berlin \(UTC\+02:00\).*Must be after the start/,
    );
    await audit(page, "the schedule dialog");
    await field(dialog(page), "Until").fill("2099-07-01T03:00");
    await button(dialog(page), "Schedule").click();
    await expect(entry(page, "maintenance.enabled")).toContainText(
      /ScheduledonFrom 1 Jul 2099, 02:00:00 CEST until .*03:00:00 CEST/,
    );
    expect((await board.call("GET", "/proposals")).proposals).toMatchObject([
      { at: "2099-07-01T00:00:00.000Z", until: "2099-07-01T01:00:00.000Z" },
    ]);
    await button(page, "Withdraw").click();
    await expect(entry(page, "maintenance.enabled")).not.toContainText("Scheduled");
  });
});

withServers(
  "an admin sees a failing webhook, tests it and skips an event; other projects get no new page",
  async ({ page, deploy }) => {
    const receiver = await startReceiver();
    const source = `site.entry("a", { schema: z.int(), default: 0 });${receiver.declare("audit")}`;
    const server = await (await deploy("SQLite", source)).start();
    await server.send("POST", "/accounts", { ...ADA, role: "admin" });
    await page.request.post(`${server.url}/api/auth/sign-in/email`, { data: ADA });
    receiver.answer = ({ data }) => (data.changes?.[0].after === 1 ? 500 : 200);
    for (const value of [1, 2]) await server.change({ key: "a", value });

    const asked = [];
    page.on("request", (request) => asked.push(request.url()));
    await open(page, `${server.url}/registries/global`);
    await page.getByRole("link", { name: "Webhooks" }).click();
    await expect(page.getByRole("article")).toContainText(/Failing.*the status 500/);
    await button(page, "Send a test").click();
    await expect(page.getByText("The test was delivered.")).toBeVisible();
    await audit(page, "a failing webhook");
    await button(page, "Skip this event…").click();
    await button(dialog(page), "Skip").click();
    await expect(page.getByRole("article")).toContainText("Up to date");
    expect(receiver.taken.map(({ type, data }) => data.changes?.[0].after ?? type)).toEqual([
      "webhook.test",
      2,
    ]);

    await expect(page.getByRole("link", { name: "Proposals" })).toHaveCount(0);
    expect(asked.filter((url) => url.includes("proposals"))).toEqual([]);
    expect((await page.goto(`${server.url}/proposals`)).status()).toBe(404);
    receiver.stop();
  },
);
