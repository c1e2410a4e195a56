export { createDialboard } from "./create-dialboard.ts";
export type { Dialboard, DialboardOptions, HostUser, SignedInUser } from "./host-types.ts";
