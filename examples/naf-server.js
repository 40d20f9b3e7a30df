// A service behind GBA. Start `simstrap lab`, and give this the `zn` or `nbsp` address that it prints:
//
//   node examples/naf-server.js aaa://HOST:PORT
//   simstrap fetch http://shop.localhost:8080/
import { createServer } from "node:http";
import { nafMiddleware } from "simstrap";

const [zn, port = "8080"] = process.argv.slice(2);
if (!zn) throw new Error("give the lab's zn or nbsp address");

const naf = await nafMiddleware({
  zn,
  hostnames: ["shop.localhost"],
  onRefusal: ({ code, message }) => console.error(`${code}: ${message}`),
});

const server = createServer((request, response) =>
  naf(request, response, () => {
    response.setHeader("Content-Type", "text/plain");
    response.end(`Hello, ${request.gba?.impi ?? request.gba?.btid}\n`);
  }),
);

server.listen(Number(port), "127.0.0.1", () => {
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  console.log(`http://shop.localhost:${address.port}/`);
});
