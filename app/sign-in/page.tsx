import { nextPage } from "@/app/_next/next-page.tsx";
import { SignInPage } from "@/components/accounts/sign-in-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.signIn, SignInPage);

export { generateMetadata };
export default Page;
