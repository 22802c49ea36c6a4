/** Whether two words name the same choice or profile. Case and space at the ends do not count. */
export function isSameChoice(a: string, b: string | undefined): boolean {
  return a.trim().toLowerCase() === b?.trim().toLowerCase();
}

/** The candidates that have this name. Only if none has it exactly is another case forgiven. */
export function withChoice<T>(
  candidates: readonly T[],
  name: string,
  namesOf: (candidate: T) => readonly string[] | undefined,
): T[] {
  const exact = candidates.filter((each) => namesOf(each)?.includes(name));
  if (exact.length) return exact;
  return candidates.filter((each) => namesOf(each)?.some((other) => isSameChoice(other, name)));
}
