/** How long a writer waits for another one's lock, on both databases. */
export const LOCK_WAIT_SECONDS = 5;
