import { maskCredentials } from './credentials.js';
import { MASK, type Scrub } from './mask.js';

const SHORTEST_SCRUBBED_ANYWHERE = 4;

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
