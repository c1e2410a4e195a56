// The main script of the prebuilt pages.
import { createRoot } from "react-dom/client";
import { ELEMENT_IDS, type PageData } from "@/lib/browser/pages/page-data.ts";
import { App } from "./app.tsx";
import { createRouter } from "./router.tsx";
import { createVisits, prepareVisit } from "./visits.ts";

const dataElement = document.getElementById(ELEMENT_IDS.data);
const data: PageData = JSON.parse(dataElement?.textContent ?? "");
// It would still hold the person's values after the page has cleared.
dataElement?.remove();

prepareVisit(data)
  .catch(() => prepareVisit({ ...data, content: { status: "failed" } }))
  .then((first) => {
    const visits = createVisits(first);
    createRoot(document.getElementById(ELEMENT_IDS.root) ?? document.body).render(
      <App visits={visits} router={createRouter(visits)} />,
    );
  });
