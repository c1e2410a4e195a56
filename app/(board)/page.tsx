import { nextPage } from "@/app/_next/next-page.tsx";
import { OverviewPage } from "@/components/overview/overview-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.overview, OverviewPage);

export { generateMetadata };
export default Page;
