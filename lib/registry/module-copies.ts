import { TemporaryContext } from "../async/temporary-context.ts";

const copies = new TemporaryContext<string>();

/**
 * Marks a load that may not share the application's modules, as under a test runner or a bundler.
 * It then runs the file that declares a registry a second time, and that is no duplicate.
 */
export function inCopy<T>(name: "node" | "jiti", load: () => T): T {
  return copies.run(name, load);
}

export function currentCopy(): string | undefined {
  return copies.getStore();
}
