/** Turns a name from code into a title: `page_size` and `pageSize` become "Page size". */
export function titleFromName(name: string): string {
  const words = name
    .replace(/([a-z\d])([A-Z])(?=[a-z])/g, (_, a: string, b: string) => `${a} ${b.toLowerCase()}`)
    .replace(/([a-z\d])([A-Z])/g, "$1 $2")
    .replace(/(?<=[^\s_-])[_-]+(?=[^\s_-])/g, " ");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function count(amount: number, singular: string, plural = `${singular}s`): string {
  return `${amount.toLocaleString("en")} ${amount === 1 ? singular : plural}`;
}

/** "a", "a or b", "a, b or c". */
export function either(words: readonly string[]): string {
  return words.length < 2 ? words.join("") : `${words.slice(0, -1).join(", ")} or ${words.at(-1)}`;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}

export function formatOrigin({
  file = "",
  line,
}: {
  file?: string;
  line?: number | undefined;
}): string {
  return line ? `${file}:${line}` : file;
}
