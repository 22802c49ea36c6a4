import { looksSecret } from '../secrets/mask.js';
import { describeThrown, scrubber } from '../secrets/scrub.js';

/** Below this length, a value that is secret only by its name would blank out common words. */
const SHORTEST_SUSPECT = 6;

/** What app code threw, as one line. No class is bound yet, so only names tell what is secret. */
export function causeOf(error: unknown): string {
  const secrets = Object.entries(process.env).flatMap(([name, value = '']) =>
    looksSecret(name) && value.length >= SHORTEST_SUSPECT ? [value] : [],
  );
  const [first, second = ''] = scrubber(secrets)(describeThrown(error)).trim().split(/\r?\n/);
  // Compilers announce their errors on one line and name the first on the next.
  return first.endsWith(':') ? `${first} ${second.trim()}` : first || 'an error with no message';
}
