// Node's own file functions are replaced, and not only the loaders' use of them, because the app's
// code reads files too: `import 'dotenv/config'` must not bring the developer's `.env` back in.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { fileURLToPath } from 'node:url';
import { parseEnv } from 'node:util';
import { bytesOf, contentOf, failure, type Imitation, namesOf, statsOf } from './imitations.js';

export type Use = 'look' | 'read' | 'list';

/** A path of this machine, a file's bytes, a folder's names, or nothing. */
export type Answer = string | Buffer | readonly string[] | undefined;

type Call = (...args: unknown[]) => unknown;

/** Makes every reading of a path in this process go by `answer`. Writing is left alone. */
export function replaceFs(answer: (path: string, use: Use) => Answer): void {
  const descriptors = new Map<unknown, { bytes: Buffer; at: number }>();
  let opened = 0;
  const open: Imitation = (found, path) => {
    // Above any descriptor that the system hands out.
    const descriptor = 2 ** 30 + opened++;
    descriptors.set(descriptor, { bytes: bytesOf(found, path), at: 0 });
    return descriptor;
  };

  function redirect(real: Call, use: Use, imitate: Imitation): Call {
    return (given, ...rest) => {
      const isWriting = imitate === open && ![undefined, 'r', 0].includes(rest[0] as string);
      const path = given instanceof URL ? fileURLToPath(given) : given;
      if (typeof path !== 'string' || isWriting) return real(given, ...rest);
      const found = answer(path, use);
      if (typeof found === 'string') return real(found, ...rest);
      return found ? imitate(found, path, rest[0]) : missing(path, rest);
    };
  }

  const families: [string, Use, Imitation][] = [
    ['stat', 'look', statsOf],
    ['lstat', 'look', statsOf],
    ['access', 'look', () => undefined],
    ['readFile', 'read', contentOf],
    ['readdir', 'list', namesOf],
  ];
  for (const [name, use, imitate] of families) {
    const sync = wrap(fs, `${name}Sync`, (real) => redirect(real, use, imitate));
    wrap(fs.promises, name, (real) => rejecting(redirect(real, use, imitate)));
    wrap(fs, name, (real) => (...args) => {
      const isReal = typeof args[0] !== 'string' || typeof answer(args[0], 'look') === 'string';
      if (isReal) return redirect(real, use, imitate)(...args);
      const done = args.pop() as Call;
      return void rejecting(sync)(...args).then((result) => done(null, result), done);
    });
  }
  wrap(fs, 'existsSync', (real) => (path) => {
    if (typeof path !== 'string') return real(path);
    const found = answer(path, 'look');
    return typeof found === 'string' ? real(found) : found !== undefined;
  });
  wrap(fs, 'openSync', (real) => redirect(real, 'read', open));
  wrap(
    fs,
    'closeSync',
    (real) => (descriptor) => descriptors.delete(descriptor) || real(descriptor),
  );
  wrap(fs, 'readSync', (real) => (descriptor, ...rest) => {
    const file = descriptors.get(descriptor);
    if (!file) return real(descriptor, ...rest);
    const length = file.bytes.copy(rest[0] as Buffer, Number(rest[1]) || 0, file.at);
    file.at += length;
    return length;
  });
  wrap(process, 'loadEnvFile', () => (path = '.env') => {
    const variables = parseEnv(fs.readFileSync(path as string, 'utf8'));
    for (const [name, value] of Object.entries(variables)) process.env[name] ??= value as string;
  });
  syncBuiltinESMExports();
}

function wrap(holder: object, name: string, around: (real: Call) => Call): Call {
  const replacement = around(Reflect.get(holder, name) as Call);
  Reflect.set(holder, name, replacement);
  return replacement;
}

function missing(path: string, rest: unknown[]): unknown {
  if ((rest[0] as fs.StatSyncOptions | undefined)?.throwIfNoEntry === false) return undefined;
  throw failure('ENOENT', 'no such file or directory', path);
}

function rejecting(call: Call): (...args: unknown[]) => Promise<unknown> {
  return async (...args) => await call(...args);
}
