import { AsyncLocalStorage } from "node:async_hooks";

const copying = new AsyncLocalStorage<true>();

/**
 * Marks a load that can't share the application's modules, as under a test runner or a bundler.
 * It runs the file that declares a registry a second time, and that is no duplicate.
 */
export function asSecondCopy<T>(load: () => T): T {
  return copying.run(true, load);
}

export function isSecondCopy(): boolean {
  return copying.getStore() ?? false;
}
