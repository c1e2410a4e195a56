import { handleRequest } from "@/app/_next/route-handler.ts";

export const dynamic = "force-dynamic";

export { handleRequest as GET };
