// A small suite with one case of each verdict, whose target sends hostile text and secrets.
import { broken, checkSameKey, skip } from "#test/index/conformance.js";
import { bytes } from "#test/support/vectors.js";

export const HOSTILE = `</dd><img src=x onerror=alert(1)><script>alert(2)</script>]]>&amp;"'\x1b[2J\x00\u202e\ufffe\nforged`;
export const SECRETS = { pin: "39383736", returned: "a1b2c3d4".repeat(8), expected: "0f1e2d3c".repeat(8) };

const sample = (id, level, steps, more) => ({
  id,
  level,
  steps,
  clause: "TS 0 1.2",
  title: `Case ${id}`,
  ...more,
});

export const sampleSuite = {
  name: "sample",
  open: (_target, trace) => trace,
  cases: [
    sample("a.pass", "shall", () => HOSTILE),
    sample("a.fail", "shall", (trace) => {
      const apdu = (command, response) =>
        trace({ type: "apdu", command: bytes(command), response: bytes(response) });
      apdu(`0020000108${SECRETS.pin}ffffffff`, "9000");
      apdu("0088008405de01aa0141", `db20${SECRETS.returned}9000`);
      checkSameKey("the key", bytes(SECRETS.returned), bytes(SECRETS.expected));
    }),
    sample("b.warn", "should", (trace) => {
      const message = { from: "NAF", to: "ME", url: "http://naf.test/", status: 500, reason: HOSTILE };
      trace({
        type: "http-response",
        ...message,
        headers: [["X-Text", HOSTILE]],
        body: Buffer.from(HOSTILE),
      });
      broken(HOSTILE, `${HOSTILE} ${SECRETS.returned}`);
    }),
    sample("b.skip", "shall", () => skip(HOSTILE)),
  ],
};
