import { exporters } from "./registries.ts";

exporters.register(["markdown", "md"], ({ title, body }) => `# ${title}\n\n${body}\n`, {
  title: "Markdown",
  description: "For note-taking apps.",
});

exporters.register(["text", "txt"], ({ title, body }) => `${title.toUpperCase()}\n\n${body}\n`, {
  title: "Plain text",
  description: "For e-readers and braille displays.",
  tags: ["accessibility"],
});

exporters.register("json", (article) => JSON.stringify(article), { title: "JSON" });
