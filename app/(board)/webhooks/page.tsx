import { nextPage } from "@/app/_next/next-page.tsx";
import { WebhooksPage } from "@/components/webhooks/webhooks-page.tsx";
import { PAGES } from "@/lib/browser/pages/page-table.ts";

const { Page, generateMetadata } = nextPage(PAGES.webhooks, WebhooksPage);

export { generateMetadata };
export default Page;
