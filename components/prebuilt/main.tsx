// The main script of the prebuilt pages.
import { createRoot } from "react-dom/client";
import { browserFetch, createApiClient } from "@/lib/pages/api-client.ts";
import { ELEMENT_IDS, type PageData } from "@/lib/pages/page-data.ts";
import { DialboardProvider } from "../provider/dialboard-provider.tsx";
import { App } from "./app.tsx";
import { createRouter } from "./router.tsx";
import { createVisits, prepareVisit } from "./visits.ts";

const data: PageData = JSON.parse(document.getElementById(ELEMENT_IDS.data)?.textContent ?? "");
const { basePath, site } = data;

prepareVisit(data)
  .catch(() => prepareVisit({ ...data, content: { status: "failed" } }))
  .then((first) => {
    const visits = createVisits(first);
    const [api, router] = [createApiClient(browserFetch, basePath), createRouter(visits)];
    createRoot(document.getElementById(ELEMENT_IDS.root) ?? document.body).render(
      <DialboardProvider {...{ api, site, router, basePath }}>
        <App visits={visits} />
      </DialboardProvider>,
    );
  });
