// Makes characters visible that have no shape, or that look like others.

/** A piece of text. A sign stands for a character, and must be drawn so that it is not taken for text. */
export interface Piece {
  text: string;
  isSign?: true;
}

/** These can hide or reorder the text around them. */
const DISRUPTIVE = String.raw`[^\P{Cc}\t\n\r]|[\p{Bidi_Control}\p{Cs}\u2028\u2029]`;
const SHAPELESS = String.raw`[\p{C}\p{Default_Ignorable_Code_Point}\u2800]|[^\P{Z} ]`;
const PATTERNS = {
  disruptive: new RegExp(`(${DISRUPTIVE})`, "u"),
  // A single space between words needs no sign.
  invisible: new RegExp(`(${SHAPELESS}|(?<= ) | (?= |"$)|(?<=^") |^ $)`, "u"),
  nonAscii: /([^ -~]|(?<= ) | (?= |"$)|(?<=^") |^ $)/u,
};
const SIGNS = new Map([
  [" ", "·"],
  ["\t", "→"],
  ["\n", "↵"],
  ["\r", "CR"],
]);

const codeOf = (character: string) =>
  `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;

export function reveal(text: string, which: keyof typeof PATTERNS): Piece[] {
  // Because of the pattern's group, every second part is a match.
  return text.split(PATTERNS[which]).flatMap((part, index): Piece[] => {
    if (index % 2 === 0) return part ? [{ text: part }] : [];
    const sign: Piece = { text: SIGNS.get(part) ?? codeOf(part), isSign: true };
    if (part === "\n") return [sign, { text: part }];
    return part === " " || PATTERNS.invisible.test(part)
      ? [sign]
      : [{ text: part }, { ...sign, text: `=${sign.text}` }];
  });
}

/** As plain text on one line. */
export function joinPieces(pieces: Piece[]): string {
  const texts = pieces.map(({ text, isSign }) => (isSign && text.length > 1 ? `<${text}>` : text));
  return texts.join("").replaceAll("\n", "");
}

/** Whether a word has both Latin letters and letters that look like them. */
export const mixesScripts = (text: string) =>
  /\p{sc=Latin}[\p{sc=Cyrillic}\p{sc=Greek}]|[\p{sc=Cyrillic}\p{sc=Greek}]\p{sc=Latin}/u.test(text);

/** An id or a name as plain text that differs visibly from every other: `red`, but `"red·"`. */
export function distinctText(text: string): string {
  const which = mixesScripts(text) || text !== text.normalize() ? "nonAscii" : "invisible";
  const pieces = text.split(/(^ | $)/).flatMap((part) => reveal(part, which));
  if (text !== "" && !pieces.some(({ isSign }) => isSign)) return text;
  return `"${joinPieces(pieces)}"`;
}
