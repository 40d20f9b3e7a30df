import type { ErrorEntries } from "./entry.js";

export const LAB_ERRORS = {
  "bad-config": {
    exit: [2],
    cause: "The lab's configuration has a wrong setting.",
    fix: "Correct the setting that the message names.",
  },
  "bad-diameter": {
    exit: [1],
    cause: "A peer sent a malformed Diameter message.",
    fix: "Add `-vv` to see it, and check that the port speaks Diameter.",
  },
  "bad-nbsp": {
    exit: [1],
    cause: "An Nbsp message is malformed or misdirected.",
    fix: "Compare it with TS 29.309 6.1.6.",
  },
  "bad-peer-address": {
    exit: [2],
    cause: "The address of a BSF or an HSS is malformed.",
    fix: "Write `aaa://HOST:PORT`, `aaas://HOST:PORT`, or an HTTP URL for Nbsp.",
  },
  "bad-peer-list": {
    exit: [2],
    cause: "An entry in a list of peers cannot be used.",
    fix: "Give each peer a host, or addresses such as `192.0.2.0/24`.",
  },
  "bad-store": {
    exit: [2],
    cause: "The store's folder or URL cannot be used, or its file is cut short.",
    fix: "Give `--store` a writable folder, a `redis://` URL or `memory`.",
  },
  "cannot-listen": {
    exit: [2],
    cause: "A port is taken, or the address is not this machine's.",
    fix: "Choose another port; `--port 0` picks free ones.",
  },
  "diameter-refused": {
    exit: [1],
    cause: "A Diameter peer answered with a permanent failure.",
    fix: "Read the result code in the message, and the peer's log.",
  },
  "diameter-rejected": {
    exit: [3],
    cause: "A Diameter peer refused the capabilities exchange.",
    fix: "Check the port, and add this node to its list of peers.",
  },
  "diameter-unavailable": {
    exit: [3],
    cause: "A Diameter peer is too busy, or cannot deliver the request.",
    fix: "Check what lies behind it, and try again.",
  },
  "duplicate-impi": {
    exit: [2],
    cause: "Two subscribers of the lab have one IMPI.",
    fix: "Give each its own.",
  },
  "nbsp-refused": {
    exit: [1],
    cause: "The BSF refused an Nbsp request.",
    fix: "Read the cause in the message, and the BSF's log.",
  },
  "nbsp-unavailable": {
    exit: [3],
    cause: "The BSF's Nbsp service is out of service.",
    fix: "Try again later.",
  },
  "no-lab": {
    exit: [3],
    cause: "No lab is running, or it was started with another `SIMSTRAP_HOME`.",
    fix: "Start `simstrap lab`, or name its folder with `--dir`.",
  },
  "store-unavailable": {
    exit: [3],
    cause: "The lab's store cannot be read or written.",
    fix: "Check the disk, or that Redis runs and the password is right.",
  },
  "unknown-fault": {
    exit: [2],
    cause: "The lab has no fault of this name.",
    fix: "See the list in `simstrap lab --help`.",
  },
  "unprotected-interface": {
    exit: [2],
    cause: "An interface that hands out keys would be open to any host.",
    fix: "Give it a list of peers or a client CA, or bind it to 127.0.0.1.",
  },
} satisfies ErrorEntries;
