import test from "ava";
import { arrivingLines } from "#test/index/io.js";
import { parseSubscribers } from "#test/index/subscribers.js";
import { captureEvents } from "#test/index/trace/capture.js";
import { run } from "#test/support/process.js";

const LONG = "0".repeat(1024 * 1024 + 2);

async function linesOf(chunks) {
  const lines = [];
  for await (const line of arrivingLines(chunks, "the input")) lines.push(line);
  return lines;
}

/** Runs code with a heap of 48 MiB, and returns what it printed. */
async function inSmallHeap(module, code) {
  const script = `const subject = await import(${JSON.stringify(import.meta.resolve(module))}); ${code}`;
  return (await run(process.execPath, ["--max-old-space-size=48", "--input-type=module", "-e", script]))
    .stdout;
}

test("lines keep their numbers and characters, however the stream is cut", async (t) => {
  const bytes = Buffer.from("\ufeffa\r\n\né\rb");
  for (const chunks of [[bytes], [...bytes].map((byte) => Uint8Array.of(byte))])
    t.deepEqual((await linesOf(chunks)).join(" "), "1,a 3,é 4,b");
});

test("a line that never ends is refused at the limit", async (t) => {
  function* endless() {
    for (;;) yield Buffer.alloc(65536, "0");
  }
  await t.throwsAsync(linesOf(endless()), { message: "line 1 of the input is over the limit of 1 MiB" });
});

test("a subscriber file and a scriptor log have the same limit on a line", async (t) => {
  const refusal = { code: "over-limit", message: /^line 2 of/ };
  await t.throwsAsync(parseSubscribers(`imsi,k,opc\n${LONG}`, "f"), refusal);
  t.throws(() => [...captureEvents(Buffer.from(`> 00b00000\n< ${LONG}`))], refusal);
});

test("empty lines in a scriptor log take no memory of their own", async (t) => {
  const log = String.raw`Buffer.from("> 00b00000\n< 90" + "\n".repeat(8e6) + "00 : Normal\n")`;
  const code = `for (const { event } of subject.captureEvents(${log})) console.log(event.response.join());`;
  t.is(await inSmallHeap("#dist/trace/capture/read.js", code), "144,0\n");
});

test("a file with too many rows is refused before its subscribers are built", async (t) => {
  const code = String.raw`
    const { LIMITS } = await import(${JSON.stringify(import.meta.resolve("#dist/core/limits.js"))});
    LIMITS.subscriberRows = 150_000;
    let text = "imsi,k,algorithm\n";
    for (let i = 0; i <= 150_000; i++) text += 999010000000000 + i + ",${"ab".repeat(16)},xor\n";
    await subject.parseSubscribers(text, "f").catch((error) => console.log(error.message));`;
  t.is(await inSmallHeap("#dist/subscribers/read.js", code), "f is over the limit of 150,000 rows\n");
});
