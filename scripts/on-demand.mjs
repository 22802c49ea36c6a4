// Compiling code costs a start more than running it, so what a good start does not run is kept in
// chunks that load at first use. The source imports them like any other module.

/** Nothing in a chunk may be exported by an entry, or used while the runtime's own file runs. */
const CHUNKS = {
  reports: [
    'binding/(issues|report-masking|rule-problems|suggest)',
    'report/(explain|issue-layout|table|text)',
    'secrets/(mask|scrub)',
  ],
  formats: [
    'layers/(expand|json-tree|path-tree|placeholders)',
    'loaders/(formats/(toml|yaml.*)|read-directory)',
  ],
  structures: ['binding/(quantities|read-list|read-map|read-untyped|secret-file|transform)'],
  features: [
    'binding/(freeze|plain-copy)',
    'store/discover',
    'nest/(async-options|feature-module|inject-module)',
  ],
  ciphers: ['secrets/ciphers'],
  reload: ['store/(apply-changes|file-poller|find-value|publish-reload|vanished|watching)'],
  schemas: ['binding/(apply-schemas|resolve-fields)', 'schema/schema-fields'],
  outline: ['report/(field-defaults|field-rules|outline)'],
};

const GETTER =
  /Object\.defineProperty\(exports, ['"]([\w$]+)['"], \{\s+enumerable: true,\s+get: function ?\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);/g;

export const onDemandGroups = Object.entries(CHUNKS).map(([name, paths]) => ({
  name,
  test: (id) => new RegExp(`/lib/(${paths.join('|')})\\.ts$`).test(id.replaceAll('\\', '/')),
  includeDependenciesRecursively: false,
  priority: 1,
}));

/** Turns `const chunk = require(...)` and `chunk.name` into a function that requires when called. */
export const loadOnDemand = {
  name: 'load-on-demand',
  renderChunk(code) {
    for (const name of Object.keys(CHUNKS)) {
      const [chunk, load] = [`require_${name}`, `require("./${name}.js")`];
      code = code
        .replaceAll(`\n${load};`, '')
        .replace(
          `const ${chunk} = ${load};`,
          `let ${name}_chunk;\nconst ${chunk} = () => ${name}_chunk ??= ${load};`,
        )
        .replaceAll(new RegExp(`\\b${chunk}\\.`, 'g'), `(${chunk}()).`);
    }
    // No export is ever reassigned, and a getter for each takes longer to set up.
    code = code.replace(GETTER, 'exports.$1 = $2;');
    // One character past ASCII has V8 hold and scan the whole file at two bytes a character.
    return code.replace(
      /[^\0-~]/g,
      (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  },
};
