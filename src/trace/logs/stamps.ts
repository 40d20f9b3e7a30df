// What terminals, syslog, logcat and logging libraries put before each line.

const DATE = String.raw`(?:\d{4}[-/]\d\d[-/]\d\d|\d\d?[./-]\d\d?(?:[./-]\d{2,4})?|(?:[a-z]{3} )?[a-z]{3} [ \d]?\d)`;
const CLOCK = String.raw`\d\d?:\d\d:\d\d(?:[.,:]\d{1,9})?(?: ?[ap]m)?(?:z| ?[+-]\d\d:?\d\d)?`;
const PART = [
  String.raw`(?:${DATE}[t _-])?${CLOCK}(?: [\w.-]{1,64} [\w./-]{1,64}\[\d+\]:)?`,
  String.raw`\[[^\]]{0,64}\]`,
  String.raw`\(\s{0,8}\d[\d.:]{0,24}\)`,
  String.raw`\d{1,10}\.\d{1,9}`,
  String.raw`(?:debug|info|notice|warning)\b`,
].join("|");
/** Only one space after it is taken, since the indentation of simstrap's own text has a meaning. */
const STAMP = new RegExp(
  String.raw`^(?:${PART})(?:[ :|-]{0,3}(?:${PART})){0,4}(?::| -(?= )| \||,)?[ \t]?`,
  "i",
);

const FULL_TIME = /(\d{4})[-/](\d\d)[-/](\d\d)[t _](\d\d:\d\d:\d\d)(?:[.,](\d+))?(z| ?[+-]\d\d:?\d\d)?/i;
const UNIX_TIME = /(?<![\d.])\d{10}\.\d+/;

/** Only a stamp with a year gives a time. One with no zone is in this machine's. */
function timeIn(stamp: string): number | undefined {
  const [unix] = UNIX_TIME.exec(stamp) ?? [];
  if (unix) return Number(unix) * 1000;
  const parts = FULL_TIME.exec(stamp);
  if (!parts) return undefined;
  const [, year, month, day, clock, fraction = "0", zone = ""] = parts;
  const time = Date.parse(`${year}-${month}-${day}T${clock}.${fraction}${zone.trim().toUpperCase()}`);
  return Number.isNaN(time) ? undefined : time;
}

export function splitStamp(line: string): { text: string; time?: number } {
  const [stamp = ""] = STAMP.exec(line) ?? [];
  return { text: line.slice(stamp.length), time: stamp === "" ? undefined : timeIn(stamp) };
}
