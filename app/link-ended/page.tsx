import { nextPage } from "@/app/_next/next-page.tsx";
import { LinkEndedPage } from "@/components/accounts/link-ended-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.linkEnded, LinkEndedPage);

export { generateMetadata };
export default Page;
