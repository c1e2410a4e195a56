const MAX_SLUG = 20;
/** Each character has five bits, so the random part has 80. */
const RANDOM_LENGTH = 16;
const ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";

/** An id that nobody has used or will need: "sales-7k2m9x4qv8t1c5hd". */
export function newGroupId(title: string): string {
  // Unlike `randomUUID`, this is there on plain HTTP too.
  const bytes = crypto.getRandomValues(new Uint8Array(RANDOM_LENGTH));
  const random = Array.from(bytes, (byte) => ALPHABET[byte % ALPHABET.length]).join("");
  return `${slugOf(title) || "group"}-${random}`;
}

/** Empty for a title without Latin letters or digits. */
function slugOf(title: string): string {
  const unaccented = title.normalize("NFKD").replace(/\p{M}/gu, "");
  const words = unaccented.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return words.join("-").slice(0, MAX_SLUG).replace(/-$/, "");
}
