// DF_MULTIMEDIA, TS 31.102 4.6.3: stored multimedia messages.
import {
  type Codec,
  alphaText,
  anyTlv,
  asObject,
  flags,
  hexBytes,
  list,
  optionalTag,
  struct,
  tag,
  tlvObject,
  uint,
  writeField,
} from "../../codecs/index.js";
import { fromHex, hex } from "../../../core/bytes.js";
import { USER_WRITES, berTlv, directory } from "../declare.js";
import { DF_TELECOM } from "./directory.js";

export const DF_MULTIMEDIA = directory({
  name: "DF_MULTIMEDIA",
  title: "Multimedia messages",
  clause: "TS 31.102 4.6.3",
  in: DF_TELECOM,
  id: 0x5f3b,
  service: 67,
});

/** `file` is an identifier or an SFI. The bits of `reports` differ between received and sent messages. */
const message = tlvObject({
  implementation: tag(0x80, flags("wap")),
  file: tag(0x81, hexBytes()),
  contentTag: tag(0x82, hexBytes()),
  size: tag(0x83, hexBytes()),
  status: tag(0x84, struct({ state: flags("read", "forwarded", "received"), reports: uint() })),
  name: optionalTag(0x85, alphaText()),
});

/** The handset chooses the tag of each descriptor. */
const descriptor: Codec<{ tag: string; message: ReturnType<typeof message.read> }> = {
  measure: anyTlv.measure,
  read(bytes, path) {
    const { tag, value } = anyTlv.read(bytes, path);
    return { tag, message: message.read(fromHex(value), `${path}.message`) };
  },
  write(value, path, room) {
    const fields = asObject(value, path, ["tag", "message"]);
    const content = writeField(message, fields.message, `${path}.message`, Infinity);
    return anyTlv.write({ tag: fields.tag, value: hex(content) }, path, room);
  },
};

export const EF_MML = berTlv({
  name: "EF_MML",
  title: "List of multimedia messages",
  clause: "TS 31.102 4.6.3.1",
  in: DF_MULTIMEDIA,
  id: 0x4f47,
  size: 1024,
  service: 67,
  access: USER_WRITES,
  secret: false,
  codec: list(descriptor),
  examples: {
    a11680010181024f488201818301028402050085034c6162: [
      {
        tag: "a1",
        message: {
          implementation: ["wap"],
          file: "4f48",
          contentTag: "81",
          size: "02",
          status: { state: ["read", "received"], reports: 0 },
          name: "Lab",
        },
      },
    ],
  },
});

export const EF_MMDF = berTlv({
  name: "EF_MMDF",
  title: "Contents of multimedia messages",
  clause: "TS 31.102 4.6.3.2",
  in: DF_MULTIMEDIA,
  id: 0x4f48,
  size: 8192,
  service: 67,
  access: USER_WRITES,
  codec: list(anyTlv),
  examples: { "81028c84": [{ tag: "81", value: "8c84" }] },
});

/** 3GPP2 C.S0074-A defines its files. */
export const DF_MMSS = directory({
  name: "DF_MMSS",
  title: "Multimode system selection",
  clause: "TS 31.102 4.6.0",
  in: DF_TELECOM,
  id: 0x5f3c,
});
