import { nextPage } from "@/app/_next/next-page.tsx";
import { ProblemsPage } from "@/components/problems/problems-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.problems, ProblemsPage);

export { generateMetadata };
export default Page;
