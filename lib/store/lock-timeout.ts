/** How long a writer waits for another one's lock, on both databases. */
export const LOCK_WAIT_SECONDS = 8;

/** How long a read waits for a table that somebody has locked. Only PostgreSQL has such locks. */
export const READ_LOCK_WAIT_SECONDS = 2;
