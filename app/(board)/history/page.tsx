import { nextPage } from "@/app/_next/next-page.tsx";
import { HistoryPage } from "@/components/history/history-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.history, HistoryPage);

export { generateMetadata };
export default Page;
