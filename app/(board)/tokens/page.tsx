import { nextPage } from "@/app/_next/next-page.tsx";
import { TokensPage } from "@/components/accounts/tokens-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.tokens, TokensPage);

export { generateMetadata };
export default Page;
