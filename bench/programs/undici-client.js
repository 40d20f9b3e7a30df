// Usage: undici-client.js URL CONCURRENCY [EXCHANGES]. Prints requests a second, through undici's quickest interface.
import { Client } from "undici";
import { requestRate } from "../support/lanes.js";

const [url, concurrency, exchanges = "[{}]"] = process.argv.slice(2);
const requests = JSON.parse(exchanges).map(({ request }) => request);
const clients = Array.from({ length: Number(concurrency) }, () => new Client(url, { pipelining: 2 }));

function laneOf(client) {
  let sent = 0;
  return () =>
    new Promise((onComplete, onError) => {
      const handler = { onConnect() {}, onHeaders: () => true, onData: () => true, onComplete, onError };
      client.dispatch(
        { method: "GET", path: "/", headers: requests[sent++ % requests.length], blocking: false },
        handler,
      );
    });
}

console.log((await requestRate(clients.map(laneOf))).rate);
await Promise.all(clients.map((client) => client.close()));
