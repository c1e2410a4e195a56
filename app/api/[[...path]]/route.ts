import { callProcessApi } from "@/lib/protocol/process-api.ts";

export const dynamic = "force-dynamic";

export {
  callProcessApi as DELETE,
  callProcessApi as GET,
  callProcessApi as OPTIONS,
  callProcessApi as PATCH,
  callProcessApi as POST,
  callProcessApi as PUT,
};
