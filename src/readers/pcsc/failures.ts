// PC/SC's result codes, each with its cause and its fix.
import { SimstrapError, UnreachableError, messageOf } from "../../core/errors.js";
import { option } from "../../core/option-names.js";
import { quote } from "../../core/text.js";

const RESULT = {
  unknownReader: 0x80100009,
  sharingViolation: 0x8010000b,
  noCard: 0x8010000c,
  protocolMismatch: 0x8010000f,
  readerUnavailable: 0x80100017,
  noService: 0x8010001d,
  serviceStopped: 0x8010001e,
  noReaders: 0x8010002e,
  unsupportedCard: 0x80100065,
  unresponsiveCard: 0x80100066,
  unpoweredCard: 0x80100067,
  resetCard: 0x80100068,
  removedCard: 0x80100069,
  securityViolation: 0x8010006a,
} as const;

export function noBinding(cause: string): UnreachableError {
  const state = cause.includes("Cannot find module 'smartcard'") ? "is not installed" : "is not built";
  return new UnreachableError(
    "pcsc-no-binding",
    `PC/SC needs the optional package smartcard, which ${state}`,
    {
      hint:
        "Install a C++ compiler and libpcsclite-dev, and then install simstrap again. " +
        "If npm holds back install scripts, allow that of smartcard: see docs/reference/real-cards.md.",
      cause,
    },
  );
}

export function noReader(): UnreachableError {
  return new UnreachableError("no-reader", "no card reader is connected", {
    hint: "Plug one in; most need the package libccid. For a virtual reader, install vsmartcard-vpcd.",
  });
}

export function noCard(readers: readonly string[]): UnreachableError {
  return new UnreachableError("no-card", `there is no card in ${readers.map(quote).join(" or ")}`, {
    hint: `Insert one; ${option("timeoutMs")} sets how long to wait for it. \`simstrap card serve\` fills a virtual reader.`,
  });
}

export function cardRemoved(reader: string): UnreachableError {
  return new UnreachableError("card-removed", `the card was taken out of ${quote(reader)}`, {
    hint: "Insert it, and run the command again.",
  });
}

/** smartcard gives the result as `code`, and pcsclite only at the end of its message. */
function resultOf(error: unknown): number {
  const { code } = error as { code?: unknown };
  return typeof code === "number" ? code : Number(/0x8010[0-9a-f]{4}/i.exec(messageOf(error))?.[0]);
}

/** With `connected`, a card was there a moment ago, so its absence is a removal. */
export function pcscFailure(cause: unknown, reader = "", connected = false): SimstrapError {
  if (cause instanceof SimstrapError) return cause;
  const card = `the card in ${quote(reader)}`;
  switch (resultOf(cause)) {
    case RESULT.noService:
    case RESULT.serviceStopped:
      return new UnreachableError("pcsc-no-service", "the PC/SC service is not running", {
        hint: "Install pcscd, and start it: `systemctl start pcscd`, or `pcscd --foreground`.",
      });
    case RESULT.securityViolation:
      return new UnreachableError("pcsc-denied", "the PC/SC service denied this user access", {
        hint: "polkit admits only local sessions. Over ssh, add a rule for org.debian.pcsc-lite.access_pcsc and access_card.",
      });
    case RESULT.sharingViolation:
      return new UnreachableError("reader-busy", `another program is using ${card}`, {
        hint: "Close it. Common holders are pySim, pcsc_scan's helpers, a browser's OpenSC module and GnuPG's scdaemon.",
      });
    case RESULT.noReaders:
    case RESULT.unknownReader:
    case RESULT.readerUnavailable:
      return connected ? cardRemoved(reader) : noReader();
    case RESULT.noCard:
    case RESULT.removedCard:
      return connected ? cardRemoved(reader) : noCard([reader]);
    case RESULT.unsupportedCard:
    case RESULT.unresponsiveCard:
    case RESULT.unpoweredCard:
    case RESULT.protocolMismatch:
      return new UnreachableError("card-mute", `${card} speaks neither T=0 nor T=1`, {
        hint: "Check that it lies the right way round, and that its contacts are clean.",
      });
    case RESULT.resetCard:
      return new UnreachableError("card-reset", `something else has reset ${card}`, {
        hint: "Run the command again.",
      });
    default:
      return new UnreachableError("pcsc-failed", `PC/SC failed: ${messageOf(cause)}`, {
        hint: "Plug the reader in again. `pcscd --foreground --debug` shows what it sees.",
        cause,
      });
  }
}
