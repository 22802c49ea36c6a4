/** The words of a name in upper case: `DB`, `POOL` and `MIN` for `DB_POOL_MIN` or `db.poolMin`. */
export function wordsOf(name: string): string[] {
  const snake = /[A-Z]{2}|_/.test(name) ? name : name.replace(/([a-z])([A-Z])/g, '$1_$2');
  return snake.toUpperCase().match(/[A-Z\d]+/g) ?? [];
}

export function pascalCase(words: readonly string[]): string {
  return words.map((word) => word[0] + word.slice(1).toLowerCase()).join('');
}

export function camelCase([first, ...rest]: readonly string[]): string {
  return first.toLowerCase() + pascalCase(rest);
}

/** A set of the words in a text. */
export function wordSet(text: string): ReadonlySet<string> {
  return new Set(text.trim().split(/\s+/));
}
