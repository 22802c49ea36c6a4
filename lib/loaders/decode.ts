import { isUtf8 } from 'node:buffer';
import { onDemand } from '../on-demand.js';

const others = onDemand<typeof import('./other-encodings.js')>(() =>
  require('./other-encodings.js'),
);

/** The text of a file. What the bytes show outranks `encoding`; with neither, it must be UTF-8. */
export function decode(bytes: Buffer, encoding?: string): string {
  const isPlain = encoding === undefined && bytes[0] < 0x80 && isUtf8(bytes) && !bytes.includes(0);
  return isPlain ? bytes.toString() : others().decodeAny(bytes, encoding);
}
