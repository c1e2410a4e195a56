import { english } from "./translator.ts";

export function describeSize(bytes: number, t = english): string {
  if (bytes < 1024) return t("value.bytes", { count: bytes });
  const [size, unit] = bytes < 1024 * 1024 ? [1024, "KiB"] : [1024 * 1024, "MiB"];
  return `${t.decimal(Number((bytes / size).toFixed(1)))} ${unit}`;
}

/** "PNG, JPEG or PDF". */
export function describeTypes(types: readonly string[], t = english): string {
  const names = types.map((type) => {
    const [family, name = ""] = type.split("/");
    return name === "*"
      ? t("value.anyType", { family })
      : name.replace(/\+.*/, "").replace("plain", "text").toUpperCase();
  });
  return t.either(names);
}
