import { createServer } from "node:http";

const body = JSON.stringify({ value: 1, source: "shared", version: 1 });

createServer((_, response) => {
  response
    .writeHead(200, { "content-type": "application/json", "content-length": body.length })
    .end(body);
}).listen(Number(process.env.PORT), "127.0.0.1");
