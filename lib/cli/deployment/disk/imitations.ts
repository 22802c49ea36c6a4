// What Node's file functions return, for files and folders that exist only in a manifest.
import fs from 'node:fs';

export type Imitation = (
  found: Buffer | readonly string[],
  path: string,
  options: unknown,
) => unknown;

const { S_IFDIR, S_IFREG } = fs.constants;

export function failure(code: string, cause: string, path: string): Error {
  return Object.assign(new Error(`${code}: ${cause}, '${path}'`), { code, path });
}

export function bytesOf(found: Buffer | readonly string[], path: string): Buffer {
  if (Buffer.isBuffer(found)) return found;
  throw failure('EISDIR', 'illegal operation on a directory', path);
}

export const contentOf: Imitation = (found, path, options) => {
  const encoding =
    typeof options === 'string'
      ? options
      : (options as fs.ObjectEncodingOptions | undefined)?.encoding;
  const bytes = bytesOf(found, path);
  return encoding ? bytes.toString(encoding as BufferEncoding) : bytes;
};

const inodes = new Map<string, number>();

export const statsOf: Imitation = (found, path) => {
  const isFile = Buffer.isBuffer(found);
  if (!inodes.has(path)) inodes.set(path, inodes.size + 1);
  return Object.assign(Object.create(fs.Stats.prototype) as fs.Stats, {
    mode: isFile ? S_IFREG | 0o444 : S_IFDIR | 0o555,
    size: isFile ? found.length : 0,
    ino: inodes.get(path),
    dev: -1,
    mtimeMs: 0,
    ctimeMs: 0,
  });
};

export const namesOf: Imitation = (found, path, options) => {
  if (Buffer.isBuffer(found)) throw failure('ENOTDIR', 'not a directory', path);
  if (!(options as { withFileTypes?: boolean } | undefined)?.withFileTypes) return [...found];
  // A Stats object answers all the questions that an entry does.
  return found.map((name) =>
    Object.assign(fs.statSync(`${path}/${name}`), { name, parentPath: path }),
  );
};
