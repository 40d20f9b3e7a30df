// Usage: bare-server.js [EXCHANGES]. It answers `ok`, or else replays the answer of the exchange with the same request.
import { createServer } from "node:http";

const exchanges = JSON.parse(process.argv[2] ?? "[]");

function replay({ headers }, response) {
  const { status, lines, body } = exchanges.find(({ request }) => request.includes(headers.authorization));
  response.writeHead(status, lines).end(body);
}

const server = createServer(exchanges.length > 0 ? replay : (_, response) => response.end("ok"));
server.listen(0, "127.0.0.1", () =>
  console.log(JSON.stringify({ url: `http://127.0.0.1:${server.address().port}/` })),
);
