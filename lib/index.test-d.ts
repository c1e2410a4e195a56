import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import * as v from "valibot";
import { expectTypeOf, test } from "vitest";
import { z } from "zod";
import { z as zod40 } from "zod-4.0";
import { z as zod41 } from "zod-4.1";
import type { Client } from "./browser/client/index.ts";
import { useSetting } from "./browser/client/react.ts";
import type { Setting } from "./index.ts";
import {
  defineRegistry,
  type FileValue,
  field,
  globalSettings,
  type Json,
  type Settings,
} from "./index.ts";

declare const settings: Settings;

test("an entry's type comes from its zod schema or its JSON Schema", async () => {
  const title = globalSettings.entry("a", { schema: z.string(), default: "" });
  expectTypeOf(await settings.get(title)).toEqualTypeOf<string>();
  const size = globalSettings.entry("b", { schema: { type: "integer", minimum: 10 }, default: 25 });
  expectTypeOf(await settings.get(size)).toEqualTypeOf<number>();
  const link = globalSettings.entry("c", {
    schema: {
      type: "object",
      properties: { url: { type: "string" }, kind: { enum: ["a", "b"] } },
      required: ["url"],
      additionalProperties: false,
    },
    default: { url: "" },
  });
  expectTypeOf(await settings.get(link)).toEqualTypeOf<{ url: string; kind?: "a" | "b" }>();
  const loaded: Record<string, unknown> = {};
  expectTypeOf(
    await settings.get(globalSettings.entry("d", { schema: loaded, default: 1 })),
  ).toEqualTypeOf<Json>();
});

test("defaults, hooks and writes are checked against it", async () => {
  // @ts-expect-error
  globalSettings.entry("a", { schema: z.string(), default: 1 });
  // @ts-expect-error
  globalSettings.entry("a", { schema: { type: "integer" }, default: () => "1" });
  const when = globalSettings.entry("a", {
    schema: field.dateTime(),
    default: "2025-07-01T07:00:00Z",
    validate: (value) => void expectTypeOf(value).toEqualTypeOf<Date>(),
  });
  // @ts-expect-error
  await settings.set(when, 5);
});

test("each field type has a typed result", () => {
  const read = <Schema extends z.ZodType>(schema: Schema) => schema.parse(null);
  const source = { search: () => [] };
  expectTypeOf(read(field.choice({ a: "A", b: "B" }))).toEqualTypeOf<"a" | "b">();
  expectTypeOf(read(field.choice([[1, "One"], "two"]))).toEqualTypeOf<1 | "two">();
  expectTypeOf(read(field.multiChoice({ a: "A", b: "B" }))).toEqualTypeOf<("a" | "b")[]>();
  expectTypeOf(read(field.dateTime())).toEqualTypeOf<Date>();
  expectTypeOf(read(field.duration())).toEqualTypeOf<number>();
  expectTypeOf(read(field.list(field.duration()))).toEqualTypeOf<number[]>();
  expectTypeOf(read(field.map(z.boolean()))).toEqualTypeOf<Record<string, boolean>>();
  expectTypeOf(read(field.multiLookup(source))).toEqualTypeOf<string[]>();
  expectTypeOf(read(field.image())).toEqualTypeOf<FileValue | null>();
  const texts = [
    field.longText(),
    field.decimal(),
    field.date(),
    field.time(),
    field.color(),
    field.url(),
    field.email(),
    field.lookup(source),
  ];
  expectTypeOf(texts.map(read)).toEqualTypeOf<string[]>();
});

test("a code registry's type reaches its look-ups, its calls and its hooks", async () => {
  type Greeter = (name: string, times?: number) => string;
  const greeters = defineRegistry<Greeter>("greeters", {
    around({ args }, next) {
      expectTypeOf(args[0]).toEqualTypeOf<string>();
      return next();
    },
  });
  greeters.register("a", (name) => {
    expectTypeOf(name).toEqualTypeOf<string>();
    return name;
  });
  expectTypeOf(greeters.get("a")).toEqualTypeOf<Greeter>();
  expectTypeOf(greeters.find("a")).toEqualTypeOf<Greeter | undefined>();
  expectTypeOf([...greeters]).toEqualTypeOf<[key: string, value: Greeter][]>();
  expectTypeOf(greeters.run("a", "Ada", 2)).toEqualTypeOf<string>();
  expectTypeOf(greeters.override("a", String, async () => 1)).toEqualTypeOf<Promise<number>>();
  // @ts-expect-error
  greeters.run("a", 5);
  // @ts-expect-error
  greeters.register("b", 5);
  // @ts-expect-error
  defineRegistry<number>("numbers").run("a");

  const picked = globalSettings.entry("p", { schema: field.pick(greeters), default: "a" });
  expectTypeOf(await settings.get(picked)).toEqualTypeOf<Greeter>();
});

test("a decorator takes only classes of the registry's type", () => {
  const shapes = defineRegistry<new () => { area: number }>("shapes");
  @shapes.register
  @shapes.as("square")
  class Square {
    area = 1;
  }
  // @ts-expect-error
  @shapes.register
  class _Word {}
  // @ts-expect-error
  @shapes.as("line")
  class _Line {}
  expectTypeOf(new Square().area).toEqualTypeOf<number>();
});

declare const client: Client;

test("bulk reads, change sets and the client keep each setting's type", async () => {
  const size = globalSettings.entry("size", { schema: z.int(), default: 1 });
  const at = globalSettings.entry("at", { schema: field.dateTime(), default: "" });
  expectTypeOf(await settings.getAll({ size, at })).toEqualTypeOf<{ size: number; at: Date }>();
  expectTypeOf(await settings.getForOwners(size, [])).toEqualTypeOf<Map<string, number>>();
  expectTypeOf((await settings.snapshot()).get(at)).toEqualTypeOf<Date>();
  await settings.change([
    { setting: size, value: 2 },
    { setting: at, value: "" },
    { setting: at, reset: true },
  ]);
  // @ts-expect-error
  await settings.change([{ setting: size, value: "2" }]);

  expectTypeOf(await client.get(at)).toEqualTypeOf<string>();
  expectTypeOf(await client.get("global:size")).toEqualTypeOf<Json>();
  expectTypeOf(useSetting(client, size).value).toEqualTypeOf<number | undefined>();
  // @ts-expect-error
  await client.set(size, "2");
});

test("schemas from other libraries give their types", () => {
  const length = (text: string) => text.length;
  const entries = [
    globalSettings.entry("a", { schema: zod40.string().transform(length), default: "" }),
    globalSettings.entry("b", { schema: zod41.string().transform(length), default: "" }),
    globalSettings.entry("c", {
      schema: toStandardJsonSchema(v.pipe(v.string(), v.transform(length))),
      default: "",
    }),
    globalSettings.entry("d", { schema: type("string").pipe(length), default: "" }),
  ];
  expectTypeOf(entries).toEqualTypeOf<Setting<number, string>[]>();
  // @ts-expect-error: the default is in the stored form
  globalSettings.entry("e", { schema: type("string").pipe(length), default: 1 });
});
