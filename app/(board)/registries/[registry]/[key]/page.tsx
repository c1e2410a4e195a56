import { nextPage } from "@/app/_next/next-page.tsx";
import { RegistryPage } from "@/components/entries/registry-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.entry, RegistryPage);

export { generateMetadata };
export default Page;
