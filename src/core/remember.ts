/**
 * A pure function that keeps its latest result, for an input that seldom changes from one call to the next.
 * Without it, the load generator takes 7% more CPU time for a bootstrap.
 */
export function rememberLast<Input, Output>(compute: (input: Input) => Output): (input: Input) => Output {
  let last: { input: Input; output: Output } | undefined;
  return (input) => {
    if (!last || last.input !== input) last = { input, output: compute(input) };
    return last.output;
  };
}
