// Each prepares the app, and says how to start one of its sources and what it does to classes.
import { writeTsconfig } from './tsconfig.mjs';

const inDist = (source) => `dist/src/${source}.js`;
const inSrc = (source) => `src/${source}.ts`;

export function tsc(options) {
  return {
    traits: { typeMetadata: true, definesFields: options?.target !== 'es2021' },
    pathOf: inDist,
    async prepare(app) {
      writeTsconfig(app, options);
      await app.succeed([app.bin('tsc')]);
      return [];
    },
  };
}

export function swc({ target }) {
  const definesFields = target !== 'es2021';
  return {
    traits: { typeMetadata: true, definesFields },
    pathOf: inDist,
    async prepare(app) {
      writeSwcrc(app, { target, definesFields });
      await app.succeed([app.bin('swc'), 'src', '--out-dir', 'dist']);
      return [];
    },
  };
}

export function writeSwcrc(app, { target, definesFields }) {
  app.writeJson('.swcrc', {
    module: { type: app.isEsm ? 'es6' : 'commonjs' },
    jsc: {
      target,
      parser: { syntax: 'typescript', decorators: true },
      transform: {
        legacyDecorator: true,
        decoratorMetadata: true,
        useDefineForClassFields: definesFields,
      },
      keepClassNames: true,
    },
  });
}

/** No build: `prepare` returns the flags with which the runtime reads TypeScript. */
function fromSource(traits, flags) {
  return {
    traits,
    pathOf: inSrc,
    async prepare(app) {
      writeTsconfig(app);
      return flags;
    },
  };
}

export const tsx = fromSource({ typeMetadata: false, definesFields: true }, ['--import', 'tsx']);
export const tsNode = fromSource({ typeMetadata: true, definesFields: true }, [
  '--require',
  'ts-node/register/transpile-only',
]);
export const builtIn = (traits) => fromSource(traits, []);
