import { siteTitle } from "@/lib/definitions/settings";
import { dialboard } from "@/lib/dialboard";

export default async function Home() {
  return <h1>{await dialboard.settings.get(siteTitle)}</h1>;
}
