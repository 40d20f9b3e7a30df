// Counts, not times: on a real card or a modem, each APDU is a slow exchange.
import { subscriber, testLab } from "#test/support/lab.js";
import { scratch } from "#test/support/process.js";
import { importEntry } from "../support/subject.js";

const { MobileEquipment, Uicc, linkTo } = await importEntry(".");

export default async function (t) {
  const { bsf } = await testLab(t, { only: ["bsf"] });
  const [card, home] = [linkTo(new Uicc(subscriber(), { protocol: "t0" })), scratch()];
  /** Each command of the command line has a new ME. */
  const apdusOf = async (action) => {
    let count = 0;
    const counting = {
      atr: card.atr,
      transmit: (command) => (count++, card.transmit(command)),
      reset: () => card.reset(),
      close: () => card.close(),
    };
    const me = new MobileEquipment(counting, { bsf, home });
    await action(me).finally(() => me.close());
    return { unit: "APDUs", samples: [count] };
  };
  const getKey = (me) => me.nafKey("naf.example");
  const bootstrap = await apdusOf((me) => me.bootstrap());
  await apdusOf(getKey);
  return [
    { name: "A whole bootstrap under T=0", ...bootstrap, target: { most: 15 } },
    { name: "A NAF's key that is already held", ...(await apdusOf(getKey)), target: { most: 8 } },
  ];
}
