export function describeSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} bytes`;
  const [size, unit] = bytes < 1024 * 1024 ? [1024, "KiB"] : [1024 * 1024, "MiB"];
  return `${Number((bytes / size).toFixed(1))} ${unit}`;
}

export function describeTypes(types: readonly string[]): string[] {
  return types.map((type) => {
    const [family, name = ""] = type.split("/");
    return name === "*"
      ? `any ${family}`
      : name.replace(/\+.*/, "").replace("plain", "text").toUpperCase();
  });
}
