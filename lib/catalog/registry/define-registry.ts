import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { issueMessage } from "../../shared/errors/create-message.ts";
import { definitionError } from "../../shared/errors/definition-errors.ts";
import { failWith } from "../../shared/errors/zod-issues.ts";
import { label } from "../../shared/input/label-input.ts";
import { hasProperties } from "../../shared/json/property.ts";
import { firstText, showOption } from "../../shared/messages/label.ts";
import { currentCatalog, handles } from "./catalog.ts";
import { checkName, checkOptions } from "./check-declaration.ts";
import type { CodeRegistry, Keys, RegisterOptions, RegistryOptions } from "./code-registry.ts";
import { CodeStore } from "./code-store.ts";
import type { PublicFunction } from "./origin.ts";
import { warnOnce } from "./warn.ts";

const text = z.string().optional();
const texts = z.array(z.string()).optional();
const callback = z
  .custom(
    (value) => typeof value === "function",
    failWith(issueMessage("wrong_type", { types: ["function"] })),
  )
  .optional();

const registerOptions = z.strictObject({
  title: label.optional(),
  description: label.optional(),
  tags: texts,
  replace: z.boolean().optional(),
});
const registryOptions = z.strictObject({
  title: label.optional(),
  description: label.optional(),
  key: callback,
  validate: callback,
  prepare: callback,
  prepareKey: callback,
  around: callback,
  load: z
    .strictObject({ patterns: texts, module: text, apps: texts, eager: z.boolean().optional() })
    .optional(),
});

const stores = new WeakMap<object, () => CodeStore<unknown>>();

/** Declares a registry of functions, classes, objects or constants. */
export function defineRegistry<T = unknown>(
  name: string,
  options: RegistryOptions<T> = {},
): CodeRegistry<T> {
  const catalog = currentCatalog();
  const origin = catalog.originOf(defineRegistry);
  checkName("registry", name, origin);
  checkOptions(registryOptions, options, name);

  const first = catalog.registries.get(name);
  if (first instanceof CodeStore && catalog.registries.isFromOtherCopy(first)) {
    // In a bundle, the first declaration has a different file name, so compare `load` too.
    const isSame =
      first.origin.file === origin.file ||
      (options.load && isDeepStrictEqual(options.load, first.options.load));
    // Uses this module copy's hooks, because they refer to this copy's classes (`instanceof`).
    if (isSame) return codeHandle(name, () => first, options);
  }
  const store = new CodeStore(name, options, origin, catalog);
  // When its file runs again, the plugins that were registered may not.
  if (first instanceof CodeStore) store.table.inherit(first.table);
  const summaryOf = ({ title, description, load }: RegistryOptions<T>) => ({
    title,
    description,
    load,
  });
  catalog.registries.add(
    store,
    () =>
      first instanceof CodeStore && isDeepStrictEqual(summaryOf(first.options), summaryOf(options)),
  );
  const registry = codeHandle(name, () => store);
  handles.set(store, registry);
  // `eager` is ignored during discovery, which loads every registry itself, one at a time.
  if (options.load?.eager && !catalog.loader?.isolated) setImmediate(registry.load);
  return registry;
}

export function storeOf<T>(registry: CodeRegistry<T>): CodeStore<unknown> {
  const store = stores.get(registry);
  if (!store) throw definitionError("not_a_code_registry");
  return store();
}

const isKeys = (value: unknown): value is Keys => typeof value === "string" || Array.isArray(value);
const isDecorating = (value: unknown): value is ClassDecoratorContext =>
  hasProperties(value) && value.kind === "class" && "addInitializer" in value;

function registrationMethods<T>(
  name: string,
  store: () => CodeStore<T>,
  hooks: RegistryOptions<T> | undefined,
) {
  /** Captures the origin now, because a decorator registers later, from a different stack. */
  function registrar(called: PublicFunction, keys: Keys | undefined, options: unknown = {}) {
    const origin = store().catalog.originOf(called);
    const parsedOptions: RegisterOptions = checkOptions(
      registerOptions,
      options,
      `${name}: ${keys ?? "entry"}`,
    );
    return (value: T, context?: ClassDecoratorContext) => {
      if (!context) return store().add(keys, value, parsedOptions, origin, hooks);
      // Initializers run after static fields are set and all other decorators have been applied.
      context.addInitializer(function () {
        store().add(keys, this as T, parsedOptions, origin, hooks);
      });
    };
  }

  function register<Value extends T>(...args: [unknown, unknown?, unknown?]): Value {
    const [first, second, third] = args;
    const hasKeys = args.length > 1 && isKeys(first);
    // The overloads have checked which argument is the value.
    const value = (hasKeys ? second : first) as Value;
    if (hasKeys) registrar(register, first, third)(value);
    else if (isDecorating(second)) registrar(register, undefined)(value, second);
    else registrar(register, undefined, second)(value);
    return value;
  }

  const as: CodeRegistry<T>["as"] = (keys, options) => registrar(as, keys, options);

  return { register, as };
}

/** Undoes once the work has returned, or, if it returns a promise, once that has settled. */
function undoAfter(work: () => unknown, undo: () => void): unknown {
  let result: unknown;
  try {
    result = work();
    return result instanceof Promise ? result.finally(undo) : result;
  } finally {
    if (!(result instanceof Promise)) undo();
  }
}

/** The public API of a store. Its methods don't use `this`, so they can be passed as callbacks. */
export function codeHandle<T>(
  name: string,
  store: () => CodeStore<T>,
  hooks?: RegistryOptions<T>,
): CodeRegistry<T> {
  const { register, as } = registrationMethods(name, store, hooks);

  function override<Result>(key: string, value: T, during: () => Result): Result;
  function override(key: string, value: T): (() => void) & Disposable;
  function override(key: string, value: T, during?: () => unknown) {
    const undo = store().override(key, value);
    return during ? undoAfter(during, undo) : Object.assign(undo, { [Symbol.dispose]: undo });
  }

  const entries = () =>
    store()
      .entries()
      .map(({ key, value }): [string, T] => [key, value]);
  const registry: CodeRegistry<T> = {
    kind: "code",
    name,
    get size() {
      return store().entries().length;
    },
    register,
    as,
    override,
    entries,
    [Symbol.iterator]: () => entries()[Symbol.iterator](),
    keys: () => entries().map(([key]) => key),
    values: () => entries().map(([, value]) => value),
    get: (key) => store().get(key).value,
    find: (key) => store().find(key)?.value,
    describe(keyOrAlias) {
      const { key, aliases = [], title, description, tags = [] } = store().get(keyOrAlias);
      return {
        key,
        aliases: [...aliases],
        title: showOption(firstText, title),
        description: showOption(firstText, description),
        tags: [...tags],
      };
    },
    has: (key) => store().find(key) !== undefined,
    clear: () => store().table.remove(store().table.rows()),
    unregister(key) {
      const entry = store().registered(key);
      if (entry) store().table.remove([entry]);
      return entry !== undefined;
    },
    run(keyOrAlias, ...args) {
      const { key, value } = store().get(keyOrAlias);
      if (typeof value !== "function") {
        throw definitionError("not_a_function", { registry: name, key });
      }
      const next = () => value(...args);
      const { around } = store().options;
      return around ? around({ key, args }, next) : next();
    },
    async load(options) {
      const problems = await store().load(options);
      if (!store().catalog.loader?.isolated) warnOnce(problems);
      return problems;
    },
    async resolve(key) {
      await registry.load();
      return registry.get(key);
    },
  };
  stores.set(registry, store as () => CodeStore<unknown>);
  return registry;
}
