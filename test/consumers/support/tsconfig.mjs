/** Writes the compiler options of a new Nest app, in strict mode. */
export function writeTsconfig(app, { include = ['src'], ...overrides } = {}) {
  app.writeJson('tsconfig.json', {
    compilerOptions: {
      module: 'nodenext',
      target: 'es2022',
      types: ['node'],
      rootDir: '.',
      outDir: 'dist',
      strict: true,
      declaration: true,
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      isolatedModules: true,
      skipLibCheck: true,
      ...overrides,
    },
    include,
  });
}

/** As `nest new` wrote it for Nest 10: the old `node` resolution, which ignores `exports`. */
export const NEST_10_OPTIONS = {
  module: 'commonjs',
  moduleResolution: 'node',
  target: 'es2021',
  isolatedModules: false,
};
