import { nextPage } from "@/app/_next/next-page.tsx";
import { ImportExportPage } from "@/components/import-export/import-export-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.importExport, ImportExportPage);

export { generateMetadata };
export default Page;
