// A software card is its owner's, so its files can be read and written with no code.
import type { CardLink } from "../apdu/card-link.js";
import type { CardOwner } from "../me/files/places.js";
import { findNode } from "../uicc/editing/find.js";
import { SoftwareCardLink } from "./software-card.js";

/** Undefined for a real card. `through` is the link that commands take, which may trace them. */
export function ownerOf(link: CardLink, through: CardLink = link): CardOwner | undefined {
  if (!(link instanceof SoftwareCardLink)) return undefined;
  return {
    // A software card has run the command by the time that `transmit` returns its promise.
    transmit: (command) => link.uicc.asOwner(() => through.transmit(command)),
    aids: () => Object.values(link.uicc.state.profile.aids).filter((aid) => aid !== undefined),
    idsIn: (place) => [...(findNode(link.uicc.state, place)?.children.keys() ?? [])],
  };
}
