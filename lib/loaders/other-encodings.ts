import { SourceError } from '../layers/source-error.js';

const NODE_ALIASES: Partial<Record<string, string>> = { utf16le: 'utf-16le', utf16be: 'utf-16be' };
/** Bytes 0x80 to 0x9F. Some Node releases decode this code page as if it were ISO 8859-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export function decodeWith(label: string, bytes: Buffer, hint: string): string {
  try {
    const decoder = new TextDecoder(NODE_ALIASES[label] ?? label, { fatal: true });
    const text = decoder.decode(bytes);
    if (decoder.encoding !== 'windows-1252') return text;
    return text.replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252[char.charCodeAt(0) - 0x80]);
  } catch (error) {
    const isUnknown = (error as NodeJS.ErrnoException).code === 'ERR_ENCODING_NOT_SUPPORTED';
    const cause = isUnknown ? `has an unknown encoding option` : `is not valid in its encoding`;
    throw new SourceError(`${cause}, ${label}`, { hint });
  }
}
