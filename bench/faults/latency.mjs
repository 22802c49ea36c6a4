/** Milliseconds on a clock that all processes of the machine share. */
export const now = () => Number(process.hrtime.bigint()) / 1e6;

/**
 * A sample for each write and store. One reload may carry several writes, so a write has arrived
 * with the first `onChange` that brings its value or a later one.
 */
export function latenciesOf(writes, stores) {
  return writes.flatMap(({ value, sentAt }) =>
    stores.map(
      ({ changes }) => (changes.find((change) => change.value >= value)?.at ?? Infinity) - sentAt,
    ),
  );
}

export function percentile(samples, rank) {
  return samples.toSorted((a, b) => a - b)[Math.ceil((samples.length * rank) / 100) - 1];
}
