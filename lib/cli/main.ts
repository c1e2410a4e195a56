import { Command, InvalidArgumentError, Option } from "commander";
import { isDiscovering } from "../catalog/discovery/contain-failures.ts";
import { withEnvFiles } from "../runtime/project/env-files.ts";
import { DialboardError } from "../shared/errors/dialboard-error.ts";
import { issueLine } from "../shared/errors/issues.ts";
import { ROLES } from "../shared/protocol/roles.ts";
import type { StartNext } from "./commands/start.ts";
import { printable } from "./terminal.ts";

const role = () =>
  new Option("--role <role>", "what it may do").choices(ROLES).makeOptionMandatory();
const format = () =>
  new Option("--format <format>", "by default, what the file's name says").choices([
    "json",
    "yaml",
  ]);
const OWNER = ["--owner <id>", "use this owner's values"] as const;
const GROUP = ["--group <id>", "use this group's values"] as const;
const GRANTS = ["--grants <json>", "a list of rights to parts of registries"] as const;
const REASON = ["--reason <text>", "kept in the history"] as const;

function days(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of days, from 1 to 99999.");
}

/**
 * An action that loads its code only when it runs, and calls it with the arguments and all options.
 */
function lazy<Module>(
  load: () => Promise<Module>,
  pick: (module: Module) => (...args: never) => Promise<unknown>,
) {
  return async function (this: Command) {
    await Reflect.apply(pick(await load()), undefined, [
      ...this.processedArgs,
      this.optsWithGlobals(),
    ]);
  };
}

const accounts = () => import("./commands/user-and-token.ts");
const database = () => import("./commands/database.ts");
const inspect = () => import("./commands/list-and-check.ts");
const values = () => import("./commands/get-set-reset.ts");
const groups = () => import("./commands/groups.ts");
const operations = () => import("./commands/export-import-purge.ts");

function previewed(command: Command): Command {
  return command
    .option("--dry-run", "only show the changes")
    .option("--yes", "don't ask")
    .option(...REASON);
}

function createProgram(startNext: StartNext | undefined): Command {
  const program = new Command("dialboard")
    .description("An admin web UI for the settings and plugins that a project declares in code.")
    .option("--root <folder>", "the project's root")
    .configureHelp({ showGlobalOptions: true })
    .hook("preAction", (self) => {
      Object.assign(process.env, withEnvFiles(process.env, self.opts().root));
    });

  addProjectCommands(program, startNext);
  addInspectionCommands(program);
  addValueCommands(program);
  addGroupCommands(program);
  addOperationCommands(program);
  addDatabaseCommands(program);
  addAccountCommands(program);
  return program;
}

function addProjectCommands(program: Command, startNext: StartNext | undefined): void {
  program
    .command("init")
    .description("write the files that this project needs")
    .action(
      lazy(
        () => import("./commands/init.ts"),
        (module) => module.init,
      ),
    );
  program
    .command("generate")
    .description("write one file that imports every definition and plugin")
    .action(
      lazy(
        () => import("./commands/generate.ts"),
        (module) => module.generate,
      ),
    );
  program
    .command("start")
    .description("serve the UI and the API")
    .option("--dev", "reload definition files when they change")
    .action(async (_, self: Command) =>
      (await import("./commands/start.ts")).start(self.optsWithGlobals(), startNext),
    );
}

function addInspectionCommands(program: Command): void {
  program
    .command("list [registry] [key]")
    .description("list what is registered, or inspect one entry")
    .option(...OWNER)
    .option(...GROUP)
    .option("--json", "print JSON")
    .action(lazy(inspect, (module) => module.list));
  program
    .command("check")
    .description(
      "list every problem in definitions and stored values, and exit with 1 if there is one",
    )
    .option("--json", "print JSON")
    .action(lazy(inspect, (module) => module.check));

  program
    .command("messages [language]")
    .description("print Dialboard's own messages as JSON, to translate or change them")
    .action(
      lazy(
        () => import("./commands/messages.ts"),
        (module) => module.printMessages,
      ),
    );
}

function addValueCommands(program: Command): void {
  program
    .command("get <registry> <key>")
    .description("print a value as JSON")
    .option(...OWNER)
    .option(...GROUP)
    .option("--json", "print its source and version too")
    .action(lazy(values, (module) => module.get));
  program
    .command("set <registry> <key> <value>")
    .description("store JSON or plain text; with -, from standard input")
    .option(...OWNER)
    .option(...GROUP)
    .option(...REASON)
    .option("--text", "take the value as text, even if it reads as JSON")
    .action(lazy(values, (module) => module.set));
  program
    .command("reset <registry> <key>")
    .description("remove an override")
    .option(...OWNER)
    .option(...GROUP)
    .option(...REASON)
    .action(lazy(values, (module) => module.reset));
}

function addGroupCommands(program: Command): void {
  const group = program.command("group").description("manage groups and their owners");
  group
    .command("list <registry>")
    .description("print the groups as a tree")
    .option("--json", "print JSON")
    .action(lazy(groups, (module) => module.list));
  group
    .command("set <registry> <id>")
    .description("create or change a group")
    .option("--title <text>", "the name to show")
    .option("--parent <id>", "put it inside this group")
    .option(
      "--from <id>",
      'the group that it is in now, or "" for none; needed to move a customer\'s group',
    )
    .option("--no-parent", "put it at the top")
    .option(...REASON)
    .action(lazy(groups, (module) => module.set));
  group
    .command("move <registry> <owners...>")
    .description("put owners in a group; with -, one from each line of standard input")
    .addOption(new Option("--to <id>", "the group").conflicts("out"))
    .option("--out", "take them out of their groups")
    .option(...REASON)
    .action(lazy(groups, (module) => module.move));
  previewed(
    group
      .command("remove <registry> <id>")
      .description("show what its owners will inherit, and remove a group"),
  ).action(lazy(operations, (module) => module.removeGroup));
}

function addOperationCommands(program: Command): void {
  program
    .command("export")
    .description("write stored values and locks, without secrets")
    .addOption(format())
    .option("--owners", "include each owner's values")
    .option("--output <file>", "in place of standard output")
    .action(lazy(operations, (module) => module.exportTo));
  previewed(
    program.command("import <file>").description("show what an export would change, and apply it"),
  )
    .addOption(format())
    .option("--replace", "also reset and unlock what the file leaves out")
    .action(lazy(operations, (module) => module.importFrom));
  previewed(
    program
      .command("purge <registry> <key>")
      .description("reset a key's orphaned or invalid values"),
  ).action(lazy(operations, (module) => module.purge));
  program
    .command("run-due")
    .description("run the proposals that are due, and deliver webhooks")
    .option("--json", "print JSON")
    .action(
      lazy(
        () => import("./commands/run-due.ts"),
        (module) => module.runDueOnce,
      ),
    );
}

function addDatabaseCommands(program: Command): void {
  program
    .command("backup [file]")
    .description("copy the database, even while it is in use")
    .action(lazy(database, (module) => module.backup));
  program
    .command("rotate-key")
    .description("encrypt all secrets with a new key")
    .action(lazy(database, (module) => module.rotateKey));
  program
    .command("copy-to-postgres")
    .description("copy the SQLite database to DIALBOARD_DATABASE_URL, and verify it")
    .action(lazy(database, (module) => module.copyToPostgres));
}

function addAccountCommands(program: Command): void {
  const user = program.command("user").description("manage accounts");
  user
    .command("add")
    .description("add an account")
    .requiredOption("--email <email>", "the address that it signs in with")
    .addOption(role())
    .option(...GRANTS)
    .option("--name <name>", "the name to show")
    .requiredOption("--password-stdin", "read the password from standard input")
    .action(lazy(accounts, (module) => module.addUser));
  const token = program.command("token").description("manage API tokens");
  token
    .command("create")
    .description("print a new token")
    .requiredOption("--name <name>", "what the token is for")
    .addOption(role())
    .option(...GRANTS)
    .option("--user <email>", "act as this account")
    .option("--expires-in <days>", "stop working after this many days", days)
    .option("--registry <names...>", "let it reach only these registries")
    .option("--read-secrets", "let it read secrets' values")
    .action(lazy(accounts, (module) => module.printNewToken));
}

function errorLines({ issues, message }: DialboardError): string[] {
  return issues.length > 1 ? issues.map(issueLine) : [message];
}

/** Runs the `dialboard` command. */
export async function main(argv: string[], startNext: StartNext | undefined): Promise<void> {
  // A definition file may leave a promise that rejects later. That must not end the process.
  process.on("unhandledRejection", (error) => console.error("Unhandled rejection:", error));
  process.on("uncaughtException", (error) => {
    if (!isDiscovering()) console.error("Uncaught exception:", error);
  });
  try {
    await createProgram(startNext).parseAsync(argv);
  } catch (error) {
    if (!(error instanceof DialboardError)) console.error(error);
    const lines = error instanceof DialboardError ? errorLines(error) : [];
    process.stderr.write(lines.map((line) => `dialboard: ${printable(line)}\n`).join(""), () =>
      process.exit(1),
    );
  }
}
