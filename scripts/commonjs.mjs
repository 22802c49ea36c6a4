// Builds runtime.js from all that `core` and `nest` import, and then the files that share it: the
// entries, and each module that the source loads with `require` (see lib/on-demand.ts).
//
// It is built apart because a shared chunk would get a getter for each of its exports, and setting
// up hundreds of them slows a start.
import { isAbsolute, relative, resolve } from 'node:path';
import { build } from 'rolldown';

const RUNTIME = 'lib/(runtime)';

const isPackage = (id) => !id.startsWith('.') && !id.startsWith('lib/') && !isAbsolute(id);
const nameOf = (id) => relative('lib', id).replace(/[\\/]/g, '-').replace(/\.ts$/, '');

export async function buildCommonJs(common, entries) {
  const fronts = [entries.core, entries.nest].map((file) => resolve(file));
  const inRuntime = new Set();
  const loadedLate = new Set();

  /** @param onLate is told each module that a `require` names */
  const linking = (onLate, sharesRuntime) => ({
    name: 'link',
    async resolveId(specifier, importer, { kind }) {
      if (!importer) return null;
      const { id } = await this.resolve(specifier, importer);
      const isRequired = kind === 'require-call';
      if (inRuntime.has(id) && (sharesRuntime || isRequired))
        return { id: './runtime.js', external: true };
      if (!isRequired) return null;
      onLate(id, this);
      return { id: `./${nameOf(id)}.js`, external: true };
    },
  });

  const bundle = (input, plugins, write = true) =>
    build({
      ...common,
      input,
      plugins,
      write,
      external: isPackage,
      makeAbsoluteExternalsRelative: false,
      preserveEntrySignatures: 'allow-extension',
      // Such as two modules of the runtime that export the same name.
      onLog: (level, log, print) => print(level === 'warn' ? 'error' : level, log),
      checks: { pluginTimings: false },
      output: {
        dir: 'dist',
        format: 'cjs',
        strict: true,
        esModule: true,
        chunkFileNames: 'shared-[name].js',
        minifyInternalExports: false,
        externalLiveBindings: false,
        comments: { jsdoc: false },
      },
    });

  const { output } = await bundle(fronts, [linking(() => undefined)], false);
  for (const id of output.flatMap((chunk) => chunk.moduleIds))
    if (!fronts.includes(id)) inRuntime.add(id);

  const allExports = {
    name: 'all-exports',
    resolveId: (id) => (id === RUNTIME ? id : null),
    load: (id) =>
      id === RUNTIME
        ? [...inRuntime].map((each) => `export * from ${JSON.stringify(each)};`).join('\n')
        : null,
  };
  await bundle({ runtime: RUNTIME }, [allExports, linking((id) => loadedLate.add(id))]);

  const emit = (id, context) =>
    context.emitFile({
      type: 'chunk',
      id,
      fileName: `${nameOf(id)}.js`,
      preserveSignature: 'allow-extension',
    });
  const late = {
    name: 'late',
    buildStart() {
      for (const id of loadedLate) emit(id, this);
    },
  };
  const { index, ...others } = entries;
  await bundle(others, [late, linking(emit, true)]);
  // On its own, or it would load the files of `core` and `nest` for their side effects.
  await bundle({ index }, [linking(emit, true)]);
}
