import { dialboard } from "../../../../lib/dialboard";

export const { GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS } = dialboard.routes;
