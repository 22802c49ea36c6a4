/** How many random cases a property gets: all under `npm test`, and a share in the quick loop. */
export function randomCases(all: number) {
  return Math.ceil(all * Number(process.env.SHARE_OF_RANDOM_CASES ?? 1));
}
