// The examples of each command, for --help, the manual and the man page. A test parses every one.
import type { Command } from "commander";

const EXAMPLES: Readonly<Record<string, readonly string[]>> = {
  "": ["simstrap demo", "simstrap help bootstrap"],
  demo: ["simstrap demo -v"],
  card: ["simstrap card info --card pcsc:"],
  "card new": ["simstrap card new card.json --imsi 001010000000001 --k $K --opc $OPC --msisdn 15550100"],
  "card info": ["simstrap card info card.json", "simstrap card info --card pcsc:"],
  "card ls": ["simstrap card ls --card card.json", "simstrap card ls usim/DF_5GS --card pcsc:"],
  "card read": [
    "simstrap card read EF_IMSI --card card.json",
    "simstrap card read isim/EF_IMPU --record 1 --card pcsc:",
  ],
  "card write": [
    "simstrap card write EF_IMPI alice@ims.example.org --card card.json",
    `simstrap card write EF_SPN '{"display": [], "name": "Lab"}' --card pcsc: --adm 88888888`,
  ],
  "card services": [
    "simstrap card services --card card.json --app isim",
    "simstrap card services --on 68 --off 27 --card pcsc: --adm 88888888",
  ],
  "card pin": [
    "simstrap card pin --card pcsc:",
    "simstrap card pin change --card pcsc:",
    "simstrap card pin unblock pin2 --puk 87654321 --new-pin 5678 --card card.json",
  ],
  "card dump": ["simstrap card dump --card pcsc: --out dump.json"],
  "card diff": ["simstrap card diff works.json pcsc:"],
  "card create": [
    "simstrap card create EF_ePDGId --card card.json",
    "simstrap card create usim/6f99 --size 16 --records 4 --update pin --card card.json",
  ],
  "card resize": [
    "simstrap card resize EF_IMPI --size 200 --card card.json",
    "simstrap card resize EF_SMS --records 50 --card card.json",
  ],
  "card delete": [
    "simstrap card delete EF_SPN --card card.json",
    "simstrap card delete usim/DF_5GS --force --card card.json",
  ],
  "card set": [
    "simstrap card set --sqn 0 --card card.json",
    "simstrap card set --keys-from-env --adm 12345678 --card card.json",
  ],
  "card import": [
    "simstrap card import user_db.csv --out cards",
    "simstrap card import dump.json --out cards --keys delivery.csv",
    "simstrap card import profile.der --out cards --gba u",
  ],
  "card serve": [
    "simstrap card serve --card card.json",
    'simstrap card serve --card card.json --proactive "set-up-menu Lab|Balance|Help" --proactive "refresh EF_SPN"',
  ],
  shell: [
    "simstrap shell --card pcsc:",
    "printf 'cd isim\\nread EF_IMPI\\n' | simstrap shell --card card.json",
  ],
  readers: ["simstrap readers"],
  apdu: [
    "simstrap apdu --card card.json 00a4000c022fe2 00b000000a",
    "simstrap apdu --card pcsc: --script test.apdu",
  ],
  aka: ["simstrap aka --card pcsc: --rand $RAND --autn $AUTN --serving-network 001-01 --json"],
  suci: ["simstrap suci --card card.json", "simstrap suci --reveal $SUCI --private-key a:27:$PRIVATE_KEY"],
  bootstrap: ["simstrap bootstrap --card pcsc: --bsf http://bsf.example:8080/ -v"],
  key: ["simstrap key --card card.json --bsf http://bsf.example:8080/ --naf xcap.example"],
  fetch: [
    "simstrap fetch https://naf.example/ --card card.json --bsf http://bsf.example:8080/",
    "simstrap fetch https://naf.example/simservs.xml -X PUT -d @simservs.xml --trace run.html",
  ],
  ut: ["simstrap ut show"],
  "ut show": ["simstrap ut show --card card.json --bsf https://bsf.example/ --xcap https://xcap.example/"],
  "ut forward": [
    "simstrap ut forward busy +15550199",
    "simstrap ut forward no-reply +15550199 --after 25",
    "simstrap ut forward busy off",
  ],
  "ut bar": ["simstrap ut bar international on"],
  "ut waiting": ["simstrap ut waiting off"],
  "ut caller-id": ["simstrap ut caller-id hide"],
  browse: ["simstrap browse https://web.example/ --card card.json --bsf http://bsf.example:8080/"],
  "local-key": ["simstrap local-key establish"],
  "local-key establish": [
    "simstrap local-key establish --key-center https://kc.example/ --psk-file terminal.psk",
  ],
  "local-key check": ["simstrap local-key check --card pcsc:"],
  "local-key list": ["simstrap local-key list --json"],
  cert: ["simstrap cert enrol"],
  "cert enrol": ["simstrap cert enrol", "simstrap cert enrol --key-on-card --key-type rsa --wim-pin 1111"],
  "cert ca": ["simstrap cert ca --portal https://pki.example/ --out ca.pem"],
  forget: ["simstrap forget"],
  subscribers: ["simstrap subscribers list user_db.csv"],
  "subscribers list": [
    "simstrap subscribers list user_db.csv",
    "simstrap subscribers list delivery.xlsx --op $OP",
  ],
  "subscribers generate": ["simstrap subscribers generate --count 1000 --out fleet.csv"],
  lab: ["simstrap lab", "simstrap lab --subscribers user_db.csv --fault bsf-old-sqn"],
  "lab env": ['eval "$(simstrap lab env)"', "simstrap lab env --shell fish | source"],
  "lab status": ["simstrap lab status --json"],
  "lab run": [
    "simstrap lab run -- npm test",
    `simstrap lab run -- sh -c 'simstrap fetch "$SIMSTRAP_LAB_NAF"whoami'`,
  ],
  conform: ["simstrap conform card --card pcsc:"],
  "conform card": ["simstrap conform card --card pcsc: --subscribers user_db.csv --html card.html"],
  "conform bsf": ["simstrap conform bsf --card card.json --bsf http://bsf.example:8080/"],
  "conform naf": [
    "simstrap conform naf https://naf.example/ --card card.json --bsf http://bsf.example:8080/",
  ],
  "conform ut": [
    "simstrap conform ut --xcap https://xcap.example/ --card card.json --bsf https://bsf.example/",
  ],
  "conform key-center": [
    "simstrap conform key-center --key-center https://kc.example/ --psk-file terminal.psk",
  ],
  "conform ue": ["simstrap conform ue --exec 'simstrap fetch {url}'"],
  "conform vectors": ["simstrap conform vectors"],
  load: [
    "simstrap load --bsf http://bsf.example:8080/ --subscribers fleet.csv --duration 30 --html load.html",
  ],
  "load worker": ["simstrap load worker --redis redis://redis.example/ --subscribers fleet.csv"],
  trace: [
    "simstrap trace bsf.pcapng --subscribers subscribers.csv",
    "pcscd --foreground --apdu | simstrap trace -",
  ],
  explain: ["simstrap explain 9862", "simstrap explain --card card.json < ue.log"],
  derive: ["simstrap derive --imsi 001010000000001 --k $K --opc $OPC --rand $RAND --naf xcap.example"],
  completion: ['eval "$(simstrap completion bash)"', "simstrap completion zsh > ~/.zfunc/_simstrap"],
  man: ["simstrap man | man -l -"],
};

/** The words between `simstrap` and a command's arguments, as in `card read`. */
export function pathOf(command: Command): string {
  return command.parent ? `${pathOf(command.parent)} ${command.name()}`.trim() : "";
}

export function examplesOf(command: Command): readonly string[] {
  return EXAMPLES[pathOf(command)] ?? [];
}

export function examplesHelp(command: Command): string {
  return ["", "Examples:", ...examplesOf(command).map((line) => `  ${line}`)].join("\n");
}
