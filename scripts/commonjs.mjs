// Builds runtime.js from all that `core` and `nest` import, and then the files that share it: the
// entries, and each module that the source loads with `require` (see lib/on-demand.ts).
//
// It is built apart because a shared chunk would get a getter for each of its exports, and setting
// up hundreds of them slows a start.
import { isAbsolute, relative, resolve } from 'node:path';
import { build } from 'rolldown';

const RUNTIME = 'lib/(runtime)';
/** V8 reads short names faster. Functions keep theirs, and lines stay, so that a stack is readable. */
const SHORT_NAMES = {
  compress: false,
  mangle: { toplevel: true, keepNames: true },
  codegen: { removeWhitespace: false },
};

const isPackage = (id) => !id.startsWith('.') && !id.startsWith('lib/') && !isAbsolute(id);
const nameOf = (id) => relative('lib', id).replace(/[\\/]/g, '-').replace(/\.ts$/, '');

/** @param fileOf gives the file in dist/ that has a module, if that is not the one being built */
const linking = (fileOf) => ({
  name: 'link',
  async resolveId(specifier, importer, { kind }) {
    if (!importer) return null;
    const { id } = await this.resolve(specifier, importer);
    const file = fileOf(id, kind === 'require-call');
    return file ? { id: `./${file}.js`, external: true } : null;
  },
});

export async function buildCommonJs(common, entries) {
  const bundle = (input, plugins, { write = true, minify } = {}) =>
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
        ...(minify && { minify }),
      },
    });

  const fronts = [entries.core, entries.nest].map((file) => resolve(file));
  const { output } = await bundle(fronts, [linking((_, isLate) => isLate && 'late')], {
    write: false,
  });
  const modules = output.flatMap((chunk) => chunk.moduleIds);
  const inRuntime = new Set(modules.filter((id) => !fronts.includes(id)));

  const late = new Set();
  const noteLate = (id, isLate) => void (isLate && !inRuntime.has(id) && late.add(id));
  await bundle(entries, [linking(noteLate)], { write: false });
  const fileOf = (id) => (inRuntime.has(id) ? 'runtime' : late.has(id) && nameOf(id));

  const allExports = {
    name: 'all-exports',
    resolveId: (id) => (id === RUNTIME ? id : null),
    load: (id) =>
      id === RUNTIME
        ? [...inRuntime].map((each) => `export * from ${JSON.stringify(each)};`).join('\n')
        : null,
  };
  await bundle({ runtime: RUNTIME }, [allExports, linking((id, isLate) => isLate && fileOf(id))], {
    minify: SHORT_NAMES,
  });

  const { index, ...others } = entries;
  const lateEntries = Object.fromEntries([...late].map((id) => [nameOf(id), id]));
  await bundle({ ...others, ...lateEntries }, [linking(fileOf)]);
  // On its own, or it would load the files of `core` and `nest` for their side effects.
  await bundle({ index }, [linking(fileOf)]);
}
