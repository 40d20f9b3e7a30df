// What one handset does when its turn comes: Ub, and then Ua.
import { setImmediate as nextTurn } from "node:timers/promises";
import { fromHex } from "../core/bytes.js";
import { RefusedError, SimstrapError, messageOf } from "../core/errors.js";
import { option } from "../core/option-names.js";
import type { GbaFunction } from "../me/gba-function.js";
import { statusText } from "../me/http/messages.js";
import { UaClient } from "../me/ua/client.js";
import type { KeySource } from "../me/ua/key-source.js";
import type { Fleet } from "./fleet.js";
import type { Recorder } from "./recorder.js";
import type { LoadSender } from "./sender.js";
import type { Cause } from "./tally.js";

export interface VisitParts {
  readonly fleet: Fleet;
  readonly recorder: Recorder;
  readonly naf: URL | undefined;
  readonly nafRequests: number;
}

/** Makes a request that counts only if the NAF asked for the key, and then accepted it. */
function nafCaller(
  { options, context }: Fleet,
  gba: GbaFunction,
  http: LoadSender,
  url: URL,
): () => Promise<void> {
  let challenged = false;
  const keys: KeySource = {
    keyMode: "me",
    async uaKey(nafId, refusedBtid) {
      // A handset would bootstrap again. Here the key is new already, and a second try would hide the refusal.
      if (refusedBtid !== undefined) {
        throw new RefusedError("naf-rejected-key", "the NAF refused the key of a new bootstrap", {
          hint: "Check that it asks the same BSF, and with the same NAF_Id.",
        });
      }
      challenged = true;
      const { btid, key, expires } = await gba.nafKey(nafId);
      return { btid, key: fromHex(key), expires };
    },
  };
  const client = new UaClient({ keys, http, anonymousHttp: http, userAgent: options.userAgent }, context);
  return async () => {
    const { response } = await client.send({ method: "GET", url, headers: [] }, { follow: false });
    if (response.status >= 300)
      throw new RefusedError("http-status", `the NAF answered ${statusText(response)}`);
    if (challenged) return;
    throw new RefusedError("naf-no-challenge", "the NAF answered without asking for a GBA key", {
      hint: `Give ${option("naf")} a URL that needs authentication.`,
    });
  };
}

function causeOf(step: Cause["step"], error: unknown, lastStatus = 0): Cause {
  const { code = "internal", hint } = error instanceof SimstrapError ? error : {};
  // A 401 is the normal challenge.
  const status = lastStatus >= 300 && lastStatus !== 401 ? lastStatus : undefined;
  return { step, code, status, message: messageOf(error), hint, count: 1 };
}

/** Records its own outcome. Its latency runs from `due`, which may be well in the past. */
export async function visit(
  { fleet, recorder, naf, nafRequests }: VisitParts,
  line: LoadSender,
  due: number,
): Promise<void> {
  let step: "bootstrap" | "naf" = "bootstrap";
  let since = due;
  const steps = async (gba: GbaFunction): Promise<void> => {
    const { result } = await gba.bootstrap();
    let now = recorder.now();
    const { counters, bootstrap } = recorder.tallyAt(now);
    counters[result.mode === "GBA_U" ? "gbaU" : "gbaMe"]++;
    if (result.resynchronised) counters.resynchronised++;
    if (naf) {
      bootstrap.succeed(now - due);
      step = "naf";
      const call = nafCaller(fleet, gba, line, naf);
      for (let i = 0; i < nafRequests; i++) {
        since = now;
        await call();
        now = recorder.now();
        recorder.tallyAt(now).naf.succeed(now - since);
      }
    }
    recorder.tallyAt(now).visit.succeed(now - due);
  };
  try {
    line.status = undefined;
    await fleet.lend(line, steps);
  } catch (error) {
    const now = recorder.now();
    const tally = recorder.tallyAt(now);
    if (line.ended) return void tally.counters.unfinished++;
    const cause = causeOf(step, error, line.status);
    const waited = cause.code === "timeout";
    tally.blame(cause);
    tally.visit.fail(waited ? now - due : undefined);
    if (naf) tally[step].fail(waited ? now - since : undefined);
    // A card that fails before any I/O would otherwise hold the event loop, and with it Ctrl-C and the other lanes.
    await nextTurn();
  }
}
