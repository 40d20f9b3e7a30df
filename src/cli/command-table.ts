import type { Command } from "commander";

/** A command's file exports `define`, which gives the command its arguments, options and action. */
export type Define = (command: Command, wholeProgram: () => Promise<Command>) => void;

interface Entry {
  readonly summary: string;
  /** A command's code is loaded only when it runs. */
  readonly load: () => Promise<{ define: Define }>;
}

export interface Group {
  readonly summary: string;
  readonly commands: Readonly<Record<string, Entry | Group>>;
}

const entry = (summary: string, load: Entry["load"]): Entry => ({ summary, load });

export const SIMSTRAP: Group = {
  summary: "A software UICC, a handset and a lab network for 3GPP GBA",
  commands: {
    demo: entry("run GBA from end to end, and tell the story", () => import("./commands/demo/index.js")),
    card: {
      summary: "make, inspect, change, copy or serve a card",
      commands: {
        new: entry("make a software card", () => import("./commands/card/new.js")),
        info: entry("show what a card holds and can do", () => import("./commands/card/info.js")),
        ls: entry("list a card's files", () => import("./commands/card/ls.js")),
        read: entry("print a file's value", () => import("./commands/card/read.js")),
        write: entry("change a file's value", () => import("./commands/card/write.js")),
        services: entry(
          "list services, or switch them on and off",
          () => import("./commands/card/services.js"),
        ),
        pin: entry(
          "show, verify, change, enable, disable or unblock a PIN",
          () => import("./commands/card/pin.js"),
        ),
        dump: entry("save all that a card lets you read", () => import("./commands/card/dump.js")),
        diff: entry("compare two cards, field by field", () => import("./commands/card/diff.js")),
        create: entry("add a file to a card file", () => import("./commands/card/create.js")),
        resize: entry("change the size of a file in a card file", () => import("./commands/card/resize.js")),
        delete: entry("delete a file from a card file", () => import("./commands/card/delete.js")),
        set: entry("change the keys, SQN or codes of a card file", () => import("./commands/card/set.js")),
        import: entry(
          "make cards from a subscriber file or a dump",
          () => import("./commands/card/import.js"),
        ),
        serve: entry(
          "offer a card in a virtual reader or as a modem",
          () => import("./commands/card/serve.js"),
        ),
      },
    },
    shell: entry("work on one card, with history and completion", () => import("./commands/shell/index.js")),
    readers: entry("list PC/SC readers and their cards", () => import("./commands/readers.js")),
    apdu: entry("send APDUs to a card", () => import("./commands/apdu.js")),
    aka: entry("run one authentication on a card, and print its keys", () => import("./commands/aka.js")),
    suci: entry("print a card's concealed 5G identity, or undo one", () => import("./commands/suci.js")),
    bootstrap: entry("agree on a new Ks with a BSF", () => import("./commands/bootstrap.js")),
    key: entry("print the key for a NAF", () => import("./commands/key.js")),
    fetch: entry("make an HTTP request with GBA authentication", () => import("./commands/fetch/index.js")),
    ut: entry(
      "show or set call forwarding, barring, waiting and caller ID",
      () => import("./commands/ut/index.js"),
    ),
    browse: entry("open a page that uses web GBA", () => import("./commands/browse.js")),
    "local-key": entry("establish, check or list Ks_local keys", () => import("./commands/local-key.js")),
    cert: entry("enrol a subscriber certificate, or get the CA's", () => import("./commands/cert/index.js")),
    forget: entry("wipe the handset's keys", () => import("./commands/forget.js")),
    subscribers: entry("list or generate subscribers", () => import("./commands/subscribers.js")),
    lab: entry(
      "run an HSS, a BSF, NAFs and the rest of the network",
      () => import("./commands/lab/index.js"),
    ),
    conform: entry(
      "test a card, a server or a client, clause by clause",
      () => import("./commands/conform/index.js"),
    ),
    load: entry("run many handsets against a BSF", () => import("./commands/load/index.js")),
    trace: entry("decode and check a packet capture or a log", () => import("./commands/trace.js")),
    explain: entry("decode a nonce, header, APDU or status word", () => import("./commands/explain.js")),
    derive: entry("print each step from K and RAND to Ks_local", () => import("./commands/derive.js")),
    completion: entry(
      "print the Tab completion for bash or zsh",
      () => import("./commands/completion/index.js"),
    ),
    man: entry("print the man page", () => import("./commands/man.js")),
  },
};
