import { z } from "zod";
import { app } from "./app";
import { dialboard } from "./lib/dialboard";

const { PORT } = z.object({ PORT: z.coerce.number().default(3000) }).parse(process.env);

const server = app.listen(PORT, "127.0.0.1", () => {
  console.log(`Ready at http://127.0.0.1:${PORT}`);
});
process.once("SIGTERM", () => {
  server.close();
  dialboard.close();
});
