import { createSchema } from "../scripts/postgres.mjs";

export const DATABASES = ["SQLite", "PostgreSQL"];

export const SECRET = "a secret for tests, which is long enough";

/** Vitest runs the contract suite twice, and the second time with this set. */
export const onPostgres = process.env.TEST_DATABASE === "PostgreSQL";

/** The variables for a new, empty database. */
export async function newDatabase(kind, url = process.env.TEST_POSTGRES_URL) {
  if (kind !== "PostgreSQL") return {};
  return { DIALBOARD_DATABASE_URL: await createSchema(url), DIALBOARD_SECRET: SECRET };
}

export const TABLES =
  "state format values owners schemas hidden_keys change_sets changes files proposals proposed webhooks accounts credentials sessions verifications tokens links attempts".split(
    " ",
  );
