import "server-only";
import { cookies } from "next/headers";

const USERS = [
  { id: 1, name: "Ada", staff: true },
  { id: 2, name: "Ben", staff: false },
];

// A stand-in for a real session.
export async function currentUser() {
  const id = (await cookies()).get("user")?.value;
  return USERS.find((user) => String(user.id) === id);
}
