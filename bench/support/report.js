// A measure is `{ name, unit, samples, reference: { name, samples }, target: { least, most } }`, or has `missing`.
// With a reference, the target is for the ratio; without one, for the value.
import { median } from "./rounds.js";

/** Adds the medians and the verdict. Each round gives a ratio of its own, so a slow spell touches both its sides. */
export function judged(measure) {
  const { samples, reference, target } = measure;
  if (measure.missing) return measure;
  const value = median(samples);
  const ratios = reference && samples.map((sample, round) => sample / reference.samples[round]);
  const ratio = ratios && median(ratios);
  const { least = -Infinity, most = Infinity } = target ?? {};
  return {
    ...measure,
    value,
    reference: reference && { ...reference, value: median(reference.samples) },
    ratio,
    ratioRange: ratios && [Math.min(...ratios), Math.max(...ratios)],
    met: target && (ratio ?? value) >= least && (ratio ?? value) <= most,
  };
}

const figure = (value) => value.toLocaleString("en-US", { maximumSignificantDigits: 3 });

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
  const { name, unit, value, reference, ratio, ratioRange, target, missing } = measure;
  if (missing) return [`  ${name}: not measured: ${missing}`];
  const judgement = target ? `, ${verdict(measure)}` : "";
  if (!reference) return [`  ${name}: ${figure(value)} ${unit}${judgement}`];
  const [low, high] = ratioRange.map((each) => each.toFixed(2));
  const spread = reference.samples.length > 1 ? ` (${low} to ${high})` : "";
  return [
    `  ${name}: ${figure(value)} ${unit}`,
    `    against ${reference.name}: ${figure(reference.value)} ${unit}`,
    `    ratio ${ratio.toFixed(2)}${spread}${judgement}`,
  ];
}

export function linesOf({ name, measures, missing, error }) {
  if (error) return [name, `  failed: ${error}`];
  return [name, ...(missing ? [`  not measured: ${missing}`] : measures.flatMap(measureLines))];
}
