import type { Command } from "commander";
import * as bsf from "../conform/bsf.js";
import * as card from "../conform/card.js";
import * as keyCenter from "../conform/key-center.js";
import * as naf from "../conform/naf.js";
import * as ue from "../conform/ue.js";
import * as ut from "./ut.js";
import * as vectors from "../conform/vectors.js";

export function define(command: Command): void {
  card.define(command.command("card").description("test a UICC through its APDUs"));
  bsf.define(command.command("bsf").description("test a BSF through Ub, and Zn if given"));
  naf.define(command.command("naf").description("test a NAF or an authentication proxy through Ua"));
  ut.define(command.command("ut").description("test an XCAP server of supplementary services"));
  keyCenter.define(command.command("key-center").description("test a NAF Key Center"));
  ue.define(command.command("ue").description("test a client against a scripted BSF and NAF"));
  vectors.define(command.command("vectors").description("check simstrap itself against the known answers"));
}
