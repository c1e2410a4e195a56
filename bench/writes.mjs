import { ENTRIES, keyOf, VALUES } from "./workload.mjs";

/** Each connection flips a switch of its own, and every flip must get the next version. */
export function flips() {
  const versions = Array(ENTRIES).fill(1);
  return (/** @type {number} */ connection) => {
    const version = ++versions[connection];
    const key = keyOf(connection * 4);
    const value = version % 2 === 1;
    const wanted = JSON.stringify({ values: { [key]: { value, source: "shared", version } } });
    const body = JSON.stringify({ changes: [{ key, value }] });
    return {
      method: "PATCH",
      path: VALUES,
      body,
      isRight: (/** @type {Buffer} */ reply) => `${reply}` === wanted,
    };
  };
}
