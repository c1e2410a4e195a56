import { nextPage } from "@/app/_next/next-page.tsx";
import { LinkRefusedPage } from "@/components/shell/error-pages.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.linkRefused, LinkRefusedPage);

export { generateMetadata };
export default Page;
