import { nextPage } from "@/app/_next/next-page.tsx";
import { AccountsPage } from "@/components/accounts/accounts-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.accounts, AccountsPage);

export { generateMetadata };
export default Page;
