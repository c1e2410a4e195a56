import { nextPage } from "@/app/_next/next-page.tsx";
import { OwnAccountPage } from "@/components/accounts/own-account-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.ownAccount, OwnAccountPage);

export { generateMetadata };
export default Page;
