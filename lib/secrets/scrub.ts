import { MASK, maskCredentials } from './mask.js';

const SHORTEST_SCRUBBED_ANYWHERE = 4;

export type Scrub = (text: string) => string;

/** Masks known secrets in text that other code wrote: a thrown error, a validator's message. */
export function scrubber(secrets: Iterable<string>): Scrub {
  const forms = new Set<string>();
  for (const secret of secrets) {
    forms.add(secret).add(secret.trim()).add(JSON.stringify(secret).slice(1, -1));
    forms.add(encodeURIComponent(Buffer.from(secret).toString()));
  }
  const longestFirst = [...forms].filter((form) => form.trim()).sort((a, b) => b.length - a.length);
  return (text) => maskCredentials(longestFirst.reduce(maskOne, text));
}

function maskOne(text: string, secret: string): string {
  if (secret.length >= SHORTEST_SCRUBBED_ANYWHERE) return text.replaceAll(secret, MASK);
  const escaped = secret.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
  return text.replace(new RegExp(`(?<![\\w*])${escaped}(?![\\w*])`, 'g'), MASK);
}

/** What other code threw, as one line. It still has to be scrubbed. */
export function describeThrown(error: unknown): string {
  const { message = error } = Object(error) as { message?: unknown };
  if (typeof message === 'object' && message !== null) return 'an object with no message';
  // JSON.parse quotes a few characters of its input, too few for scrubbing to recognise.
  const text = String(message);
  return text.endsWith('is not valid JSON') ? 'the text is not valid JSON' : text;
}
