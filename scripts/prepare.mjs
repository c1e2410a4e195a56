// npm runs this before it packs, and when another project installs this one from git or a folder.
// It also runs it after installing the checkout's own dependencies, where nothing needs building yet.
import { realpathSync } from "node:fs";
import { prepareLibrary, ROOT } from "./checkout.mjs";

const { npm_command: command = "", INIT_CWD: calledIn = "." } = process.env;
const isOwnInstall =
  ["install", "ci"].includes(command) && realpathSync(calledIn) === realpathSync(ROOT);
if (!isOwnInstall) await prepareLibrary();
