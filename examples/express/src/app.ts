import express from "express";
import { siteTitle } from "./lib/definitions/settings";
import { dialboard } from "./lib/dialboard";
import { session } from "./session";

export const app = express();
app.use(express.json(), session);
app.use("/admin/settings", dialboard.node);

app.get("/", async (_req, res) => {
  res.type("text").send(await dialboard.settings.get(siteTitle));
});

app.get("/profile", (_req, res) => {
  res.send(`<!doctype html>
    <html lang="en">
    <title>Your profile</title>
    <script type="module" src="/admin/settings/element.js"></script>
    <h1>Your profile</h1>
    <dialboard-form registry="user"></dialboard-form>`);
});
