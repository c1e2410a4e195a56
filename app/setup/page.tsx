import { nextPage } from "@/app/_next/next-page.tsx";
import { SetupPage } from "@/components/accounts/setup-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.setup, SetupPage);

export { generateMetadata };
export default Page;
