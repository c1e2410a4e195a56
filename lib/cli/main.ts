import { Command, InvalidArgumentError, Option } from "commander";
import { DialboardError } from "../model/error.ts";
import { ROLES } from "../model/roles.ts";
import type { CreatePages } from "./start.ts";

const root = () => new Option("--root <folder>", "the project's root");
const role = () =>
  new Option("--role <role>", "what it may do").choices(ROLES).makeOptionMandatory();

function days(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("It must be a whole number of days, from 1 to 99999.");
}

/** Runs the `dialboard` command. Each subcommand loads only the code that it needs. */
export async function main(argv: string[], createPages: CreatePages): Promise<void> {
  const program = new Command("dialboard")
    .description("An admin web UI for the settings that a project declares in code.")
    .addOption(root())
    .configureHelp({ showGlobalOptions: true });

  program
    .command("start")
    .description("serve the UI and the API")
    .option("--dev", "reload definition files and pages when they change")
    .action(async (_, command: Command) => {
      await (await import("./start.ts")).start(command.optsWithGlobals(), createPages);
    });

  program
    .command("list")
    .description("list what is registered, or inspect one entry")
    .argument("[registry]")
    .argument("[key]")
    .option("--owner <id>", "with a key, also show this owner's layer")
    .option("--json", "print JSON")
    .action(async (registry: string | undefined, key: string | undefined, _, command: Command) => {
      await (await import("./inspect.ts")).list(registry, key, command.optsWithGlobals());
    });

  program
    .command("check")
    .description(
      "list every problem in definitions and stored values, and exit with 1 if there is one",
    )
    .option("--json", "print JSON")
    .action(async (_, command: Command) => {
      await (await import("./inspect.ts")).check(command.optsWithGlobals());
    });

  program
    .command("user")
    .description("manage accounts")
    .command("add")
    .description("add an account")
    .requiredOption("--email <email>", "the address that it signs in with")
    .addOption(role())
    .option("--name <name>", "the name to show")
    .requiredOption("--password-stdin", "read the password from standard input")
    .action(async (_, command: Command) => {
      await (await import("./accounts.ts")).addUser(command.optsWithGlobals());
    });

  program
    .command("token")
    .description("manage API tokens")
    .command("create")
    .description("print a new token")
    .requiredOption("--name <name>", "what the token is for")
    .addOption(role())
    .option("--user <email>", "act as this account")
    .option("--expires-in <days>", "stop working after this many days", days)
    .action(async (_, command: Command) => {
      await (await import("./accounts.ts")).printNewToken(command.optsWithGlobals());
    });

  // A definition file may start work that fails later, which is no reason to stop everything else.
  process.on("unhandledRejection", (error) => console.error("Unhandled rejection:", error));
  try {
    await program.parseAsync(argv);
  } catch (error) {
    console.error(error instanceof DialboardError ? `dialboard: ${error.message}` : error);
    process.exit(1);
  }
}
