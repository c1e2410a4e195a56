import { nextPage } from "@/app/_next/next-page.tsx";
import { ProposalsPage } from "@/components/proposals/proposals-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.proposals, ProposalsPage);

export { generateMetadata };
export default Page;
