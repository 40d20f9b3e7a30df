// Within one process, Zh and Zn are function calls. These wrappers show them in a trace as messages.
import { hex } from "../core/bytes.js";
import { isoTime } from "../core/clock.js";
import { messageOf } from "../core/errors.js";
import type { Field, Party, Trace } from "../core/trace.js";
import type { Zh } from "../network/zh.js";
import type { Zn } from "../network/zn.js";

type Values = Record<string, Uint8Array | string | undefined>;

const SECRETS = new Set(["XRES", "CK", "IK", "Ks_(ext)_NAF", "Ks_int_NAF"]);

function fieldsOf(values: Values): Field[] {
  return Object.entries(values).flatMap(([name, value]) =>
    value === undefined
      ? []
      : [{ name, value: typeof value === "string" ? value : hex(value), secret: SECRETS.has(name) }],
  );
}

async function traced<Response>(
  trace: Trace | undefined,
  [client, server, name]: [Party, Party, string],
  request: Values,
  ask: () => Promise<Response>,
  describe: (answer: Response) => Values,
): Promise<Response> {
  const answered = (values: Values): void =>
    trace?.({ type: "message", from: server, to: client, name: `${name} answer`, fields: fieldsOf(values) });
  trace?.({ type: "message", from: client, to: server, name: `${name} request`, fields: fieldsOf(request) });
  try {
    const answer = await ask();
    answered(describe(answer));
    return answer;
  } catch (error) {
    answered({ error: messageOf(error) });
    throw error;
  }
}

export function tracedZh(zh: Zh, trace: Trace | undefined): Zh {
  return {
    fetchVector: (request) =>
      traced(
        trace,
        ["BSF", "HSS", "Zh"],
        { IMPI: request.impi, AUTS: request.resync?.auts },
        () => zh.fetchVector(request),
        ({ vector }) => ({
          RAND: vector?.rand,
          AUTN: vector?.autn,
          XRES: vector?.xres,
          CK: vector?.ck,
          IK: vector?.ik,
        }),
      ),
  };
}

export function tracedZn(zn: Zn, party: Party, trace: Trace | undefined): Zn {
  return {
    fetchKeys: (request) =>
      traced(
        trace,
        [party, "BSF", "Zn"],
        { "B-TID": request.btid, NAF_Id: request.nafId },
        () => zn.fetchKeys(request),
        (answer) => ({
          IMPI: answer.impi,
          "Ks_(ext)_NAF": answer.ksExtNaf,
          Ks_int_NAF: answer.ksIntNaf,
          expires: isoTime(answer.expires),
        }),
      ),
  };
}
