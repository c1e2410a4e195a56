import { createWriteStream, readFileSync, renameSync, rmSync } from "node:fs";
import { createInterface } from "node:readline/promises";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { codeAccess } from "../../access/access.ts";
import { findRegistry } from "../../catalog/compile/find-entries.ts";
import { exportValues } from "../../settings/import-export/export.ts";
import { importValues } from "../../settings/import-export/import.ts";
import { parseDocument } from "../../settings/import-export/parse-document.ts";
import { removeGroup as removeFromRegistry } from "../../settings/operations/change-groups.ts";
import type { OperationRequest } from "../../settings/operations/preview.ts";
import { purge as purgeValues } from "../../settings/operations/purge.ts";
import type { Project } from "../../settings/project.ts";
import { describeHolder } from "../../shared/errors/issues.ts";
import { setupError } from "../../shared/errors/setup-errors.ts";
import { messageOf, systemCodeOf } from "../../shared/errors/thrown.ts";
import { diffJson, findReorders } from "../../shared/json/diff.ts";
import { formatPath } from "../../shared/json/path.ts";
import { isLockAction } from "../../shared/protocol/changes.ts";
import { type ExportFormat, formatOfName } from "../../shared/protocol/export-formats.ts";
import type { ChangeInfo, Preview } from "../../shared/protocol/replies.ts";
import { count } from "../../shared/text/format-text.ts";
import { asPlainText, diffWords } from "../../shared/text/word-diff.ts";
import { asCommand, locateExisting, openForCommand, type RootOption } from "../open-for-command.ts";
import { finish, printable, progressReporter } from "../terminal.ts";

interface PreviewOptions extends RootOption {
  dryRun?: boolean;
  yes?: boolean;
  reason?: string;
}

export async function exportTo(
  options: RootOption & { format?: ExportFormat; owners?: boolean; output?: string },
) {
  const { output, owners = false } = options;
  const format = options.format ?? formatOfName(output ?? "") ?? "json";
  // In the wrong folder, an empty export would replace a good one.
  await locateExisting(options);
  const project = await openForCommand(options, "read");
  const progress = progressReporter();
  const chunks = await exportValues(project, {
    format,
    owners,
    access: codeAccess(project),
    audience: "code",
    onProgress: (done) => progress(`Exported ${count(done, "value")}`),
  });
  // An export that fails half-way must not replace a good one.
  const partial = output && `${output}.partial`;
  try {
    await pipeline(chunks, partial ? createWriteStream(partial) : process.stdout);
    if (partial) renameSync(partial, output);
  } catch (cause) {
    if (partial) rmSync(partial, { force: true });
    if (systemCodeOf(cause) !== "EPIPE")
      throw setupError("export_failed", { reason: messageOf(cause) }, { cause });
  }
  process.exit(0);
}

export async function importFrom(
  file: string,
  options: PreviewOptions & { format?: ExportFormat; replace?: boolean },
) {
  const document = await parseDocument(await readInput(file), options.format ?? formatOfName(file));
  const project = await openForCommand(options, options.dryRun ? "read" : "write");
  const progress = progressReporter();
  await previewThenApply(project, options, (request) =>
    importValues(project, request, document, {
      replace: options.replace ?? false,
      onProgress: (done, total) =>
        progress(
          `${request.dryRun ? "Checking" : "Applying"}: ${Math.floor((100 * done) / total)}%`,
        ),
    }),
  );
}

export async function purge(registry: string, key: string, options: PreviewOptions) {
  const project = await openForCommand(options, options.dryRun ? "read" : "write");
  await previewThenApply(project, options, (request) =>
    purgeValues(project, request, registry, key),
  );
}

export async function removeGroup(name: string, id: string, options: PreviewOptions) {
  const project = await openForCommand(options, options.dryRun ? "read" : "write");
  const registry = findRegistry(project.definitions(), name);
  await previewThenApply(project, options, async (request) => {
    const { inherits, ...preview } = await removeFromRegistry(project, request, registry, id);
    const lines = inherits
      .filter(({ secret }) => !secret)
      .flatMap((each) => changeLines({ ...each, registry: name, action: "set" }));
    if (request.dryRun && lines.length > 0)
      process.stdout.write(`Its owners will inherit:\n${lines.map(printable).join("\n")}\n\n`);
    return preview;
  });
}

async function readInput(file: string): Promise<Uint8Array> {
  try {
    return file === "-" ? await buffer(process.stdin) : readFileSync(file);
  } catch (cause) {
    if (systemCodeOf(cause) === "ENOENT") throw setupError("input_missing", { path: file });
    throw setupError("read_failed", { path: file, reason: messageOf(cause) }, { cause });
  }
}

/** Prints the changes, asks for confirmation on a terminal, and applies exactly those changes. */
async function previewThenApply(
  project: Project,
  { dryRun, yes, reason }: PreviewOptions,
  run: (request: OperationRequest) => Promise<Preview>,
) {
  const request = { ...asCommand(project, reason), listed: Infinity };
  const preview = await run({ ...request, dryRun: true });
  const amount = count(preview.count, "change");
  const lines = [...preview.changes.flatMap(changeLines), ...noteLines(preview)].map(printable);
  if (preview.count === 0) return finish([...lines, "Nothing to change."]);
  process.stdout.write(`${lines.join("\n")}\n`);
  if (dryRun) return finish([`${amount} would be made.`]);

  if (process.stdin.isTTY && !yes) {
    const answer = await createInterface(process.stdin, process.stderr).question(
      `Make ${amount}? [y/N] `,
    );
    if (!/^y/i.test(answer)) return finish(["Nothing was changed."], 1);
  }
  await run({ ...request, expect: preview.fingerprint, listed: 0 });
  finish([`Made ${amount}.`]);
}

function noteLines({ skipped, cancelledProposals, endedGrants, lostSecrets }: Preview): string[] {
  const lines = [...skipped];
  if (cancelledProposals) lines.push(`It cancels ${count(cancelledProposals, "proposal")}.`);
  if (endedGrants) lines.push(`It ends ${count(endedGrants, "grant")}.`);
  if (lostSecrets) lines.push(`It deletes ${count(lostSecrets, "secret")} for good.`);
  return lines;
}

function changeLines({
  registry,
  key,
  owner,
  group,
  action,
  before,
  after,
  secret,
}: ChangeInfo): string[] {
  const name = `${registry}: ${key || action}${describeHolder({ owner, group })}`;
  if (secret || isLockAction(action)) return [`${name}: ${action}${secret ? " (secret)" : ""}`];
  const differences = [...diffJson(before, after), ...findReorders(before, after)];
  return (differences.length > 0 ? differences : [{ path: [], before, after }]).map((each) => {
    const [was, is] = diffWords(
      JSON.stringify(each.before) ?? "not set",
      JSON.stringify(each.after) ?? "not set",
    ).map(asPlainText);
    return `${name}${each.path.length > 0 ? ` ${formatPath(each.path)}` : ""}: ${was} -> ${is}`;
  });
}
