import { createHmac, randomBytes } from 'node:crypto';

const key = randomBytes(32);

/** Equal for equal text. Its key dies with the process, so it is no help in guessing the text. */
export function fingerprintOf(text: string): string {
  return createHmac('sha256', key).update(text, 'utf16le').digest('hex').slice(0, 24);
}
