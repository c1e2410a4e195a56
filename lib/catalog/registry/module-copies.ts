import { TemporaryContext } from "../../shared/async/temporary-context.ts";

const copies = new TemporaryContext<string>();

/**
 * Marks a load that may not share the application's modules, as under a test runner or a bundler.
 * Such a load runs a registry's declaring file again, which must not count as a duplicate.
 */
export function inModuleCopy<T>(name: "node" | "compiled", load: () => T): T {
  return copies.run(name, load);
}

export function currentModuleCopy(): string | undefined {
  return copies.getStore();
}
