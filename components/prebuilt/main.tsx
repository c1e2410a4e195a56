// The main script of the prebuilt pages.
import { createRoot } from "react-dom/client";
import { ELEMENT_IDS, type PageData } from "@/lib/browser/pages/page-data.ts";
import { App } from "./app.tsx";
import { createRouter } from "./router.tsx";
import { createVisits, prepareVisit } from "./visits.ts";

const data: PageData = JSON.parse(document.getElementById(ELEMENT_IDS.data)?.textContent ?? "");

prepareVisit(data)
  .catch(() => prepareVisit({ ...data, content: { status: "failed" } }))
  .then((first) => {
    const visits = createVisits(first);
    createRoot(document.getElementById(ELEMENT_IDS.root) ?? document.body).render(
      <App visits={visits} router={createRouter(visits)} />,
    );
  });
