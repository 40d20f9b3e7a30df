// What RFC 6733 demands of a request, whatever its application.
import { quote } from "../../core/text.js";
import {
  type Avp,
  DiameterFault,
  avp,
  checkUnderstood,
  invalidValue,
  isAvp,
  missing,
  need,
  read,
  readAll,
} from "../../wire/diameter/avp.js";
import { APPLICATION, COMMAND, RESULT } from "../../wire/diameter/dictionary.js";
import { FLAG, type Message } from "../../wire/diameter/message.js";
import { type Identity, applicationsOf, sameName } from "./base.js";

const NO_INBAND_SECURITY = 0;
const APPLICATION_IDS = ["Auth-Application-Id", "Acct-Application-Id"] as const;
const BETWEEN_NEIGHBOURS: readonly number[] = [
  COMMAND["Capabilities-Exchange"],
  COMMAND["Device-Watchdog"],
  COMMAND["Disconnect-Peer"],
];

/** 3 and 7.1.3 */
export function checkHeaderBits({ flags, command }: Message): void {
  if (flags & FLAG.error) throw new DiameterFault(RESULT.INVALID_HDR_BITS, "has both the R and the E bit");
  if (flags & FLAG.proxiable && BETWEEN_NEIGHBOURS.includes(command))
    throw new DiameterFault(RESULT.INVALID_HDR_BITS, "has the P bit, though its command is never passed on");
}

/** A name that goes into logs and Route-Records, and is matched against patterns. */
export function originHostOf(avps: readonly Avp[]): string {
  const host = need(avps, "Origin-Host");
  if (/^[\w.:-]{1,255}$/.test(host)) return host;
  throw invalidValue(avp("Origin-Host", host.slice(0, 255)), `is not a host name: ${quote(host)}`);
}

/** 6.3 and 6.4: every message says where it comes from. */
export function checkOrigin(avps: readonly Avp[]): void {
  originHostOf(avps);
  need(avps, "Origin-Realm");
}

/** 6.11: no Vendor-Specific-Application-Id names two applications. */
function checkVendorApplications(avps: readonly Avp[]): void {
  for (const group of readAll(avps, "Vendor-Specific-Application-Id")) {
    const ids = group.filter((each) => APPLICATION_IDS.some((name) => isAvp(each, name)));
    if (ids.length > 1) {
      const fault = "names several applications in one Vendor-Specific-Application-Id";
      throw new DiameterFault(RESULT.AVP_OCCURS_TOO_MANY_TIMES, fault, ...ids.slice(0, 2));
    }
  }
}

/** 5.3 and 5.3.1 */
export function checkCapabilities(avps: readonly Avp[], application: number): void {
  checkUnderstood(avps);
  checkOrigin(avps);
  if (readAll(avps, "Host-IP-Address").length === 0) throw missing("Host-IP-Address");
  need(avps, "Vendor-Id");
  need(avps, "Product-Name");
  checkVendorApplications(avps);
  if (!applicationsOf(avps).some((offered) => offered === application || offered === APPLICATION.relay)) {
    throw new DiameterFault(RESULT.NO_COMMON_APPLICATION, `does not offer application ${application}`);
  }
  const security = readAll(avps, "Inband-Security-Id");
  if (security.length > 0 && !security.includes(NO_INBAND_SECURITY)) {
    throw new DiameterFault(
      RESULT.NO_COMMON_SECURITY,
      "asks for TLS after the CER, and here TLS comes first",
    );
  }
}

/** 3 and 6.11: the AVPs must name the same application as the header. */
export function checkApplication({ avps, application }: Message): void {
  checkVendorApplications(avps);
  for (const group of [avps, ...readAll(avps, "Vendor-Specific-Application-Id")]) {
    for (const name of APPLICATION_IDS) {
      const other = readAll(group, name).find((id) => id !== application);
      if (other !== undefined) throw invalidValue(avp(name, other), `is not its header's, ${application}`);
    }
  }
}

/** 6.1 and 6.1.4. The realm counts as this host too: on Zn it is the BSF's name in each B-TID. */
export function checkDestination(avps: readonly Avp[], { host, realm }: Identity): void {
  const wanted = read(avps, "Destination-Host");
  if (wanted === undefined || sameName(wanted, host) || sameName(wanted, realm)) return;
  const fault = `is for the Destination-Host ${quote(wanted.slice(0, 255))}, and this is ${host}`;
  throw new DiameterFault(RESULT.UNABLE_TO_DELIVER, fault);
}
