// The reads that the load generator makes, each with what a right reply is.
import { ENTRIES, keyOf, OVERRIDES, overrideOf, sharedValueOf, VALUES } from "./workload.mjs";

/**
 * Parses one reply in twenty. Parsing all would measure the load generator.
 * @param {(reply: ReturnType<typeof JSON.parse>) => boolean} isRight
 */
const sampled = (isRight) => (/** @type {Buffer} */ body) =>
  body.length > 5000 && (Math.random() > 0.05 || isRight(JSON.parse(`${body}`)));

const resolved = (/** @type {number} */ n) => ({
  value: sharedValueOf(n),
  source: "shared",
  version: 1,
});

/**
 * @param {string} path
 * @param {unknown} reply
 */
function fixed(path, reply) {
  const wanted = Buffer.from(JSON.stringify(reply));
  const call = { path, isRight: (/** @type {Buffer} */ body) => body.equals(wanted) };
  return () => call;
}

export const readOne = fixed(`${VALUES}/${keyOf(1)}`, resolved(1));

export const readAll = fixed(VALUES, {
  values: Object.fromEntries(Array.from({ length: ENTRIES }, (_, n) => [keyOf(n), resolved(n)])),
});

/** @type {(owners: number, mix?: import("./workload.mjs").Mix) => () => import("./load.mjs").Call} */
export const readOwner =
  (owners, mix = "plain") =>
  () => {
    const owner = Math.floor(Math.random() * owners);
    const isRight = sampled(({ values }) => {
      const own = Array.from({ length: OVERRIDES }, (_, nth) => overrideOf(owner, nth, mix));
      const sources = Object.values(values).map(({ source }) => source);
      return (
        sources.length === ENTRIES &&
        sources.filter((source) => source === "owner").length === OVERRIDES &&
        own.every(({ key, value }) => values[key].value === value)
      );
    });
    return { path: `/api/v1/registries/user/values?owner=o${owner}`, isRight };
  };

const allEnabled = (/** @type {string} */ list) =>
  sampled(
    (reply) =>
      reply[list].filter((/** @type {{ enabled: boolean }} */ flag) => flag.enabled).length ===
      ENTRIES,
  );

export const readUnleashFeatures = () => ({
  path: "/api/client/features",
  isRight: allEnabled("features"),
});

export const readUnleashUser = (/** @type {number} */ users) => () => ({
  path: `/api/frontend?userId=o${Math.floor(Math.random() * users)}`,
  isRight: allEnabled("toggles"),
});
