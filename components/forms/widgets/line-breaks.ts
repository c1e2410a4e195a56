/**
 * A textarea turns every line break into "\n". This applies an edit made in one to the original
 * text, so that the line breaks which were not touched stay as they were.
 */
export function keepLineBreaks(original: string, edited: string): string {
  if (!original.includes("\r")) return edited;
  const pieces = original.match(/\r\n|[\s\S]/g) ?? [];
  const shown = (piece: string | undefined) => (piece?.startsWith("\r") ? "\n" : piece);
  const most = Math.min(pieces.length, edited.length);

  let head = 0;
  while (head < most && shown(pieces[head]) === edited[head]) head++;
  let tail = 0;
  while (tail < most - head && shown(pieces.at(-1 - tail)) === edited.at(-1 - tail)) tail++;

  const lineBreak = original.includes("\r\n") ? "\r\n" : "\r";
  const typed = edited.slice(head, edited.length - tail).replaceAll("\n", lineBreak);
  return [...pieces.slice(0, head), typed, ...pieces.slice(pieces.length - tail)].join("");
}
