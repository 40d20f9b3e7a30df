import test from "ava";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { captureEvents } from "#dist/trace/capture/read.js";
import { run, scratch } from "#test/support/process.js";
import { ATR, SELECT_USIM, apdu, request, response, traceFile } from "#test/trace/support.js";

/** The values of `fields` in each packet that matches `filter`, with every checksum verified. */
async function tshark(file, filter, ...fields) {
  const checks = ["ip", "udp", "tcp"].flatMap((protocol) => ["-o", `${protocol}.check_checksum:TRUE`]);
  const columns = fields.flatMap((field) => ["-e", field]);
  const { status, stdout, stderr } = await run("tshark", [
    "-n",
    "-2",
    "-r",
    file,
    ...checks,
    "-Y",
    filter,
    "-T",
    "fields",
    ...columns,
  ]);
  if (status !== 0) throw new Error(stderr);
  return stdout.split("\n").slice(0, -1);
}

const FAULTS = "_ws.malformed || _ws.expert.severity >= warning || tcp.analysis.flags";

test("tshark pairs requests with responses that overlap, are chunked, are large or were not recorded", async (t) => {
  const at = (path) => ({ url: `https://naf.example/${path}` });
  const file = await traceFile("pcapng", [
    request(at("slow")),
    request({ ...at("large"), method: "PUT", body: "a b ".repeat(50_000) }),
    response({ ...at("large"), status: 201, headers: { "Transfer-Encoding": "chunked" }, body: "made" }),
    response({ ...at("slow"), headers: { "Content-Length": "999" } }),
    { type: "note", party: "ME", level: "info", text: "that was all" },
  ]);
  t.deepEqual(
    await tshark(
      file,
      "http",
      "tcp.stream",
      "http.host",
      "http.request.uri",
      "http.response.code",
      "http.content_length",
    ),
    ["0\tnaf.example\t/slow\t\t", "1\tnaf.example\t/large\t\t200000", "1\t\t\t201\t4", "0\t\t\t200\t0"],
  );
  t.deepEqual(await tshark(file, "syslog", "syslog.msg"), ["that was all"]);
  t.deepEqual(await tshark(file, FAULTS, "frame.number", "_ws.expert.message"), []);
});

test("we read the pcap and pcapng files that Wireshark's editcap writes", async (t) => {
  const events = [ATR, SELECT_USIM, apdu("00b08700 09", "080910100000001020 9000")];
  let file = await traceFile("pcapng", events);
  for (const format of ["pcap", "nsecpcap", "pcapng"]) {
    const converted = join(scratch(), format);
    t.is((await run("editcap", ["-F", format, file, converted])).status, 0);
    const read = [...captureEvents(readFileSync(converted))];
    t.deepEqual(
      read.map(({ event }) => event),
      events,
    );
    t.is(Math.round(read[2].time), Date.UTC(2024, 0) + 2);
    file = converted;
  }
});
