import { readServerOptions } from "../../runtime/server/server-options.ts";
import { count } from "../../shared/text/format-text.ts";
import { runDue } from "../../webhooks/run-due.ts";
import { senderOf } from "../../webhooks/sender.ts";
import { locateExisting, openForCommand, type RootOption } from "../open-for-command.ts";
import { finish } from "../terminal.ts";

export async function runDueOnce(options: RootOption & { json?: boolean }) {
  await locateExisting(options);
  const server = readServerOptions(process.env, options.root);
  const project = await openForCommand(options, "write");
  const result = await runDue(project, senderOf(server), server.historyDays);
  const { applied, ended, failed, waiting, delivered, behind } = result;
  const proposals = `${applied} applied, ${ended} ended, ${failed} failed${waiting > 0 ? `, ${waiting} could not run yet` : ""}`;
  const rest = behind.length > 0 ? ` Not up to date: ${behind.join(", ")}.` : "";
  finish([
    options.json
      ? JSON.stringify(result)
      : `Proposals: ${proposals}. Webhooks: ${count(delivered, "event")} delivered.${rest}`,
  ]);
}
