import { cookies } from "next/headers";
import { redirect } from "next/navigation";

// A stand-in for real sign-in: /login?user=1 signs anybody in as that user.
export async function GET(request: Request) {
  (await cookies()).set("user", new URL(request.url).searchParams.get("user") ?? "1");
  redirect("/");
}
