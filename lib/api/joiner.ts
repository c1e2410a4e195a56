/**
 * Returns a function that joins texts with commas, for lists that all have as many items and differ
 * in few of them. It changes those in the first list's text, which is several times faster than `join`.
 */
export function createJoiner(first: readonly string[]): (items: readonly string[]) => string {
  const joined = first.join(",");
  const lengths = first.map((item) => item.length);
  return (items) => {
    let text = "";
    let copiedUpTo = 0;
    let start = 0;
    lengths.forEach((length, index) => {
      if (items[index] !== first[index]) {
        text += joined.slice(copiedUpTo, start) + items[index];
        copiedUpTo = start + length;
      }
      start += length + 1;
    });
    return text + joined.slice(copiedUpTo);
  };
}
