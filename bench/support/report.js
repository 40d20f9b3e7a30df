// A measure is `{ name, unit, samples, reference: { name, samples }, target: { least, most } }`, or has `missing`.
// With a reference, the target is for the ratio; without one, for the value.
// A sample is a number, or `{ value, cpu }`, where `cpu` has the microseconds that each party spent on one operation.
import { median } from "./rounds.js";

/** The values of the samples and their median, with the same for each party's CPU time. */
function summary(samples) {
  const withMedian = (values) => ({ samples: values, value: median(values) });
  const parties = Object.keys(samples[0].cpu ?? {});
  const cpu = parties.map((party) => [party, withMedian(samples.map((sample) => sample.cpu[party]))]);
  return { ...withMedian(samples.map((sample) => sample.value ?? sample)), cpu: Object.fromEntries(cpu) };
}

/** Each round gives a ratio of its own, so a slow spell touches both its sides. */
export function ratioOf(ours, theirs) {
  const ratios = ours.samples.map((sample, round) =>
    sample === theirs.samples[round] ? 1 : sample / theirs.samples[round],
  );
  return { ratio: median(ratios), ratioRange: [Math.min(...ratios), Math.max(...ratios)] };
}

/** Adds the medians and the verdict. */
export function judged(measure) {
  if (measure.missing) return measure;
  const { target } = measure;
  const own = summary(measure.samples);
  const reference = measure.reference && { ...measure.reference, ...summary(measure.reference.samples) };
  const { ratio, ratioRange } = reference ? ratioOf(own, reference) : {};
  const { least = -Infinity, most = Infinity } = target ?? {};
  const met = target && (ratio ?? own.value) >= least && (ratio ?? own.value) <= most;
  return { ...measure, ...own, reference, ratio, ratioRange, met };
}

export const figure = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

export function ratioText({ samples, ratio, ratioRange }) {
  const [low, high] = ratioRange.map((each) => each.toFixed(2));
  return `ratio ${ratio.toFixed(2)}${samples.length > 1 ? ` (${low} to ${high})` : ""}`;
}

function verdict({ target: { least, most }, met }) {
  const bound =
    least === undefined
      ? `at most ${most}`
      : most === undefined
        ? `at least ${least}`
        : `${least} to ${most}`;
  return `target ${bound}: ${met ? "met" : "MISSED"}`;
}

function measureLines(measure) {
  const { name, unit, value, cpu, reference, target, missing } = measure;
  if (missing) return [`  ${name}: not measured: ${missing}`];
  const judgement = target ? `, ${verdict(measure)}` : "";
  const cpuLines = Object.entries(cpu).map(
    ([party, time]) => `    CPU time of the ${party}: ${figure(time.value)} µs each`,
  );
  if (!reference) return [`  ${name}: ${figure(value)} ${unit}${judgement}`, ...cpuLines];
  return [
    `  ${name}: ${figure(value)} ${unit}`,
    ...cpuLines,
    `    against ${reference.name}: ${figure(reference.value)} ${unit}`,
    `    ${ratioText(measure)}${judgement}`,
  ];
}

export function linesOf({ name, measures, missing, error }) {
  if (error) return [name, `  failed: ${error}`];
  return [name, ...(missing ? [`  not measured: ${missing}`] : measures.flatMap(measureLines))];
}
