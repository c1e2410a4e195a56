import { AsyncLocalStorage } from "node:async_hooks";

/**
 * An `AsyncLocalStorage` that is enabled only while `run` is in progress. Before Node 24, an
 * enabled one makes every promise in the process several times slower, including the host's.
 */
export class TemporaryContext<Store> {
  readonly #storage = new AsyncLocalStorage<Store>();
  #running = 0;

  getStore(): Store | undefined {
    return this.#storage.getStore();
  }

  run<T>(store: Store, work: () => T): T {
    const end = () => {
      this.#running--;
      if (this.#running === 0) this.#storage.disable();
    };
    let result: T | undefined;
    this.#running++;
    try {
      result = this.#storage.run(store, work);
      return result;
    } finally {
      if (result instanceof Promise) result.then(end, end);
      else end();
    }
  }
}
