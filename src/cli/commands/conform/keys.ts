// Where a suite gets a card's keys.
import type { CardLink } from "../../../apdu/card-link.js";
import type { Subscriber } from "../../../gba/subscriber.js";
import { quote } from "../../../core/text.js";
import { insideOf, linkTo } from "../../../readers/software-card.js";
import type { ReadOptions } from "../../../subscribers/read.js";
import { Uicc } from "../../../uicc/uicc.js";
import { warn } from "../../runtime/output.js";

export function ownSubscriber(link: CardLink): Subscriber[] | undefined {
  const inside = insideOf(link);
  return inside && [inside.subscriber];
}

/** The file of a card that is served in a reader is locked, so it is read as text and not opened as a card. */
export async function subscribersIn(path: string, options: ReadOptions): Promise<Subscriber[] | undefined> {
  const { parseSubscribers, readSubscriberText } = await import("../../../subscribers/read.js");
  const text = await readSubscriberText(path);
  if (/"format"\s*:\s*"simstrap-card"/.test(text))
    return ownSubscriber(linkTo(Uicc.parse(text, quote(path))));
  const { subscribers, warnings } = await parseSubscribers(text, path, options);
  warnings.forEach(warn);
  return subscribers;
}
