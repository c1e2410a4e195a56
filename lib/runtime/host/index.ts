export type { Grant } from "../../shared/protocol/roles.ts";
export { createDialboard } from "./create-dialboard.ts";
export type { Dialboard, DialboardOptions, HostUser, SignedInUser } from "./host-types.ts";
