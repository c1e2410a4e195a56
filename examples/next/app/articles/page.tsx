import { pageSize } from "@/lib/definitions/settings";
import { dialboard } from "@/lib/dialboard";
import { currentUser } from "@/lib/session";
import { Rows } from "./rows";

export default async function Articles() {
  const user = await currentUser();
  return <Rows size={await dialboard.settings.get(pageSize, { owner: user && String(user.id) })} />;
}
