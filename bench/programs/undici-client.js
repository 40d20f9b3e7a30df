// Usage: undici-client.js URL CONCURRENCY. Prints requests a second, through undici's quickest interface.
import { Client } from "undici";
import { requestRate } from "../support/lanes.js";

const [url, concurrency] = process.argv.slice(2);
const clients = Array.from({ length: Number(concurrency) }, () => new Client(url));

const laneOf = (client) => () =>
  new Promise((onComplete, onError) => {
    const handler = { onConnect() {}, onHeaders: () => true, onData: () => true, onComplete, onError };
    client.dispatch({ method: "GET", path: "/" }, handler);
  });

console.log(await requestRate(clients.map(laneOf)));
await Promise.all(clients.map((client) => client.close()));
