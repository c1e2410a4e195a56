import { nextPage } from "@/app/_next/next-page.tsx";
import { InspectorPage } from "@/components/inspector/inspector-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.inspector, InspectorPage);

export { generateMetadata };
export default Page;
