import { isUtf8 } from 'node:buffer';
import { SourceError } from '../layers/source-error.js';
import { onDemand } from '../on-demand.js';

const others = onDemand<typeof import('./other-encodings.js')>(() =>
  require('./other-encodings.js'),
);

const ENCODING_HINT = "save it as UTF-8, or give the loader's encoding option, such as 'latin1'";

/** The text of a file. What the bytes show outranks `encoding`; with neither, it must be UTF-8. */
export function decode(bytes: Buffer, encoding?: string): string {
  const label = markedEncoding(bytes) ?? unmarkedUtf16(bytes) ?? encoding ?? 'utf-8';
  const text = /^utf-?8$/i.test(label)
    ? decodeUtf8(bytes)
    : others().decodeWith(label, bytes, ENCODING_HINT);
  if (text.includes('\0')) {
    throw new SourceError('has NUL bytes, so it is binary or in an unknown encoding', {
      hint: ENCODING_HINT,
    });
  }
  return text.charCodeAt(0) === 0xfeff ? text.replace(/^\ufeff+/, '') : text;
}

function markedEncoding(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 'utf-8' : undefined;
}

/** Configuration starts with ASCII, in which every other byte of UTF-16 is zero. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes[0] && bytes[1] === 0 && bytes[2] && bytes[3] === 0) return 'utf-16le';
  return bytes[0] === 0 && bytes[1] && bytes[2] === 0 && bytes[3] ? 'utf-16be' : undefined;
}

function decodeUtf8(bytes: Buffer): string {
  const text = bytes.toString();
  if (isUtf8(bytes)) return text;
  const line = text.slice(0, text.search(/\ufffd/)).split('\n').length;
  throw new SourceError('is not in the UTF-8 encoding', { line, hint: ENCODING_HINT });
}
