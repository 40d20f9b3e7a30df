// The documents that the server has before anything is written.
import { lines, markup } from "../../html/markup.js";
import { COMMON_POLICY, SIMSERVS, SIMSERVS_AUID, XCAP_CAPS, XCAP_ERROR } from "../../wire/xcap/names.js";
import { BARRING, DIVERSION, FORWARDING, type RuleKind } from "../../wire/xcap/settings.js";
import { XML_DECLARATION } from "../../wire/xml/document.js";

function ruleset(service: RuleKind["service"]): ReturnType<typeof markup> {
  const kinds: RuleKind[] = [...Object.values(FORWARDING), ...Object.values(BARRING)];
  // TS 24.604 4.9.1.4: an empty target means that forwarding is provisioned, but not registered.
  const action =
    service === DIVERSION ? markup`<forward-to><target/></forward-to>` : markup`<allow>false</allow>`;
  const rules = kinds
    .filter((kind) => kind.service === service)
    .map(
      ({ id, condition }) => markup`      <cp:rule id="${id}">
        <cp:conditions><rule-deactivated/>${condition !== undefined && markup`<${condition}/>`}</cp:conditions>
        <cp:actions>${action}</cp:actions>
      </cp:rule>`,
    );
  return markup`<cp:ruleset>\n${lines(rules)}\n    </cp:ruleset>`;
}

/**
 * Phones create no rule and never set a rule set's `active`, so each service is active and each rule is there,
 * deactivated. The prefix `ss` is declared because phones use it without declaring it.
 */
export const FIRST_DOCUMENT =
  XML_DECLARATION +
  String(markup`<simservs xmlns="${SIMSERVS}" xmlns:ss="${SIMSERVS}" xmlns:cp="${COMMON_POLICY}">
  <communication-waiting active="true"/>
  <originating-identity-presentation active="true"/>
  <originating-identity-presentation-restriction active="true">
    <default-behaviour>presentation-not-restricted</default-behaviour>
  </originating-identity-presentation-restriction>
  <terminating-identity-presentation active="true"/>
  <terminating-identity-presentation-restriction active="true">
    <default-behaviour>presentation-not-restricted</default-behaviour>
  </terminating-identity-presentation-restriction>
  <communication-diversion active="true">
    <NoReplyTimer>20</NoReplyTimer>
    ${ruleset(DIVERSION)}
  </communication-diversion>
  <incoming-communication-barring active="true">
    ${ruleset(BARRING.incoming.service)}
  </incoming-communication-barring>
  <outgoing-communication-barring active="true">
    ${ruleset(BARRING.outgoing.service)}
  </outgoing-communication-barring>
</simservs>
`);

/** RFC 4825 12 */
export const CAPABILITIES =
  XML_DECLARATION +
  String(markup`<xcap-caps xmlns="${XCAP_CAPS}">
  <auids>
    <auid>xcap-caps</auid>
    <auid>${SIMSERVS_AUID}</auid>
  </auids>
  <extensions/>
  <namespaces>
${lines([XCAP_CAPS, XCAP_ERROR, SIMSERVS, COMMON_POLICY].map((uri) => markup`    <namespace>${uri}</namespace>`))}
  </namespaces>
</xcap-caps>
`);
