import type { ErrorEntries } from "./entry.js";

export const READERS_ERRORS = {
  "card-closed": {
    exit: [3],
    cause: "The link to the card was used after it was closed.",
    fix: "Open the card again.",
  },
  "card-mute": {
    exit: [3],
    cause: "The card in the reader does not answer, or a modem reports a SIM failure.",
    fix: "Check that it lies the right way round, and clean its contacts. In a modem, `AT+CFUN=1` switches it on.",
  },
  "card-removed": {
    exit: [3],
    cause: "The card was taken out during the command.",
    fix: "Insert it, and run the command again.",
  },
  "card-reset": {
    exit: [3],
    cause: "Another program reset the card.",
    fix: "Run the command again.",
  },
  "card-timeout": {
    exit: [3],
    cause: "The card, reader or modem did not answer in time.",
    fix: "Reconnect it, or raise `--timeout`.",
  },
  "modem-apdu": {
    exit: [2],
    cause: "The APDU is partial or names a channel, which a modem cannot pass.",
    fix: "Leave channels to simstrap, or use a PC/SC reader.",
  },
  "modem-busy": {
    exit: [3],
    cause: "The modem is still starting, or another program holds its port.",
    fix: "Wait, stop ModemManager, or use the other AT port.",
  },
  "modem-denied": {
    exit: [3],
    cause: "This user may not open the modem's device.",
    fix: "Join the group that owns it, often `dialout`.",
  },
  "modem-lost": {
    exit: [3],
    cause: "The connection to the modem broke.",
    fix: "Plug it in again, or wait for it to restart.",
  },
  "modem-no-apdus": {
    exit: [1],
    cause: "The modem supports neither +CGLA nor +CSIM.",
    fix: "Put the card in a PC/SC reader.",
  },
  "modem-no-binding": {
    exit: [3],
    cause: "The optional package `serialport` is not installed.",
    fix: "Install simstrap again, without `--omit=optional`.",
  },
  "modem-refused": {
    exit: [1],
    cause: "The modem did not pass an APDU.",
    fix: "Use a PC/SC reader: some modems filter commands.",
  },
  "no-card": {
    exit: [3],
    cause: "The reader or modem holds no card.",
    fix: "Insert one. A modem may then need a restart.",
  },
  "no-modem": {
    exit: [3],
    cause: "The modem's device cannot be opened.",
    fix: "Check the path, and that it is the AT port.",
  },
  "no-pseudo-terminal": {
    exit: [3],
    cause: "A pseudo-terminal cannot be made for the emulated modem.",
    fix: "Use `--modem PORT`, or install the optional package `koffi`.",
  },
  "no-reader": {
    exit: [3],
    cause: "No reader is connected, or none has this name.",
    fix: "See `simstrap readers`. Most readers need `libccid`.",
  },
  "no-vpcd": {
    exit: [3],
    cause: "The virtual reader does not accept the card.",
    fix: "Install `vsmartcard-vpcd`, start `pcscd`, and check `--vpcd`.",
  },
  "pcsc-denied": {
    exit: [3],
    cause: "polkit denies this user the PC/SC service.",
    fix: "In polkit, allow `org.debian.pcsc-lite.access_pcsc` and `access_card` for this user.",
  },
  "pcsc-failed": {
    exit: [3],
    cause: "PC/SC failed in another way.",
    fix: "Plug the reader in again, and watch `pcscd --foreground --debug`.",
  },
  "pcsc-no-binding": {
    exit: [3],
    cause: "The optional package `smartcard` is missing or not built.",
    fix: "Install a C++ compiler and `libpcsclite-dev`, then simstrap again.",
  },
  "pcsc-no-service": {
    exit: [3],
    cause: "The PC/SC service is not running.",
    fix: "Install and start `pcscd`.",
  },
  "reader-busy": {
    exit: [3],
    cause: "Another program holds the card.",
    fix: "Close it: pySim, OpenSC and scdaemon are common.",
  },
  "several-cards": {
    exit: [2],
    cause: "More than one reader holds a card.",
    fix: "Name one with `--card pcsc:NAME`.",
  },
} satisfies ErrorEntries;
