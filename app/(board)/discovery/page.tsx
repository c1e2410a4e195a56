import { nextPage } from "@/app/_next/next-page.tsx";
import { DiscoveryPage } from "@/components/inspector/discovery-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.discovery, DiscoveryPage);

export { generateMetadata };
export default Page;
