/**
 * A textarea turns every line break into "\n". This applies the user's edit to the original text,
 * so that untouched line breaks stay as they were.
 */
export function keepLineBreaks(original: string, edited: string): string {
  if (!original.includes("\r")) return edited;
  const characters = original.match(/\r\n|[\s\S]/g) ?? [];
  const normalize = (character: string | undefined) =>
    character?.startsWith("\r") ? "\n" : character;
  const maxCommon = Math.min(characters.length, edited.length);

  let head = 0;
  while (head < maxCommon && normalize(characters[head]) === edited[head]) head++;
  let tail = 0;
  while (tail < maxCommon - head && normalize(characters.at(-1 - tail)) === edited.at(-1 - tail))
    tail++;

  const lineBreak = original.includes("\r\n") ? "\r\n" : "\r";
  const typed = edited.slice(head, edited.length - tail).replaceAll("\n", lineBreak);
  return [...characters.slice(0, head), typed, ...characters.slice(characters.length - tail)].join(
    "",
  );
}
