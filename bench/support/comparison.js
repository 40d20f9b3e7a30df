// A row of this clone beside the same row of another commit. Each ratio is ours over theirs.
import { figure, linesOf, ratioOf, ratioText } from "./report.js";

function beside(ours, theirs) {
  return { ...ours, against: { samples: theirs.samples, value: theirs.value, ...ratioOf(ours, theirs) } };
}

/** Gives each measure, and each CPU time, an `against`. If only the other commit's row has no figures, the row has one. */
export function compared(ours, { measures, error, missing }) {
  if (ours.error || ours.missing) return ours;
  if (error || missing) return { ...ours, against: { error, missing } };
  const comparedMeasure = (measure, index) => {
    if (measure.missing) return measure;
    const theirs = measures[index];
    const cpu = Object.entries(measure.cpu).map(([party, time]) => [party, beside(time, theirs.cpu[party])]);
    return { ...beside(measure, theirs), cpu: Object.fromEntries(cpu) };
  };
  return { ...ours, measures: ours.measures.map(comparedMeasure) };
}

export function comparisonLines(row, commit) {
  if (row.error || row.missing) return linesOf(row);
  if (row.against)
    return [...linesOf(row), `  ${commit} has no figures: ${row.against.error ?? row.against.missing}`];
  const pair = ({ value, against }, unit) =>
    `${figure(value)} ${unit}, against ${figure(against.value)}: ${ratioText(against)}`;
  const measureLines = (measure) => {
    if (measure.missing) return [`  ${measure.name}: not measured: ${measure.missing}`];
    const cpuLine = ([party, time]) => `    CPU time of the ${party}: ${pair(time, "µs each")}`;
    return [`  ${measure.name}: ${pair(measure, measure.unit)}`, ...Object.entries(measure.cpu).map(cpuLine)];
  };
  return [`${row.name}, against ${commit}`, ...row.measures.flatMap(measureLines)];
}
