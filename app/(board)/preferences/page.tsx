import { nextPage } from "@/app/_next/next-page.tsx";
import { PreferencesPage } from "@/components/entries/preferences-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.preferences, PreferencesPage);

export { generateMetadata };
export default Page;
