import test from "ava";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { captureEvents } from "#test/index/trace/capture.js";
import { labProcess } from "#test/support/lab.js";
import { run, scratch, simstrap } from "#test/support/process.js";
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

test("tshark finds the APDUs and requests of a real bootstrap and HTTPS fetch, and the B-TID that was given", async (t) => {
  const lab = await labProcess(t);
  const [file, body] = ["fetch.pcapng", "body"].map((name) => join(scratch(), name));
  await simstrap(["fetch", `${lab.nafTls}whoami`, "-o", body, "--trace", file], { env: lab.env });
  const steps = ["gsm_sim.apdu.ins", "http.request.uri", "http.response.code"];
  const found = await tshark(file, "http || gsm_sim.apdu.ins == 0x88", ...steps);
  t.deepEqual(
    found.map((line) => line.trim()),
    ["/whoami", "401", "/", "401", "0x88", "/", "200", "0x88", "0x88", "/whoami", "200"],
  );
  const { btid } = JSON.parse(readFileSync(body, "utf8"));
  t.true((await tshark(file, "xml", "xml.cdata"))[0].includes(btid));
  const [rand] = await tshark(file, 'frame.comment contains "GBA_U bootstrap"', "udp.payload");
  t.true(
    rand.includes(
      `00880084 23 dd10${Buffer.from(btid.split("@")[0], "base64").toString("hex")}`.replaceAll(" ", ""),
    ),
  );
  // Wireshark reads a NAF derivation as a 2G challenge, and finds it too short.
  t.deepEqual(
    await tshark(file, `(${FAULTS}) && !(gsm_sim.apdu.ins == 0x88)`, "frame.number", "_ws.expert.message"),
    [],
  );
});
