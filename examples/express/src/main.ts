import { z } from "zod";
import { app } from "./app";

const { PORT } = z.object({ PORT: z.coerce.number().default(3000) }).parse(process.env);

app.listen(PORT, "127.0.0.1", () => console.log(`Ready at http://127.0.0.1:${PORT}`));
