import { describe, expect, it } from '@jest/globals';
import { IsInt } from 'class-validator';
import {
  dotenvLoader,
  jsonFileLoader,
  processEnvLoader,
  tomlFileLoader,
  yamlFileLoader,
} from 'classconf/core';
import { bind, failure, load } from '../support/load.js';

class App {
  name = 'unset';
  @IsInt() port = 0;
}

const SAMPLES = {
  '.env': '# note\nNAME=Zoë €\nPORT=80\n',
  'a.json': '{\n  // note\n  "name": "Zoë €",\n  "port": 80,\n}\n',
  'a.yaml': '# note\nname: Zoë €\nport: 80\n',
  'a.toml': '# note\nname = "Zoë €"\nport = 80\n',
};
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const windows1252 = (text: string) => Buffer.from(text.replace('€', '\x80'), 'latin1');

describe.each(Object.entries(SAMPLES))('%s', (name, text) => {
  it.each([
    ['UTF-8', text],
    ['UTF-8 with a BOM', `\ufeff${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ["PowerShell's UTF-16", utf16(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16 BE', utf16(`\ufeff${text}`).swap16()],
    ['UTF-16 with no BOM', utf16(text)],
  ])('is read as %s', async (_, content) => {
    const { config, warnings } = await load(App, { files: { [name]: content } });
    expect([config, warnings]).toEqual([{ name: 'Zoë €', port: 80 }, []]);
  });

  it('in a code page is refused, naming the encoding option', async () => {
    expect((await failure(App, { files: { [name]: windows1252(text) } })).issues).toEqual([
      {
        origin: expect.stringMatching(/:[23]$/),
        message: 'is not in the UTF-8 encoding',
        hint: expect.stringContaining('encoding option'),
      },
    ]);
  });

  it('may be empty, or only a comment', async () => {
    for (const content of ['', '\n', name === 'a.json' ? '// none\n/* at all */' : '# none']) {
      expect(await bind(App, { files: { [name]: content } })).toEqual({ name: 'unset', port: 0 });
    }
  });
});

it('reads a code page with the encoding option', async () => {
  const files = { a: windows1252(SAMPLES['.env']) };
  expect(
    (await bind(App, { files, loaders: [dotenvLoader('a', { encoding: 'latin1' })] })).name,
  ).toBe('Zoë €');
  expect(
    (await failure(App, { files, loaders: [dotenvLoader('a', { encoding: 'klingon' })] })).message,
  ).toContain('unknown encoding option, klingon');
});

it('takes the format from the loader, else the extension, else dotenv', async () => {
  const files = {
    j: SAMPLES['a.json'],
    y: SAMPLES['a.yaml'],
    t: SAMPLES['a.toml'],
    'a.YML': SAMPLES['a.yaml'],
    '.env.local': SAMPLES['.env'],
  };
  for (const loader of [
    jsonFileLoader('j'),
    yamlFileLoader('y'),
    tomlFileLoader('t'),
    'a.YML',
    '.env.local',
  ]) {
    expect((await bind(App, { files, loaders: [loader] })).port).toBe(80);
  }
});

describe('a missing file', () => {
  it('is silent for the default .env and with optional, also under strict', async () => {
    expect((await load(App, { strict: true })).warnings).toEqual([]);
    expect(
      (await load(App, { strict: true, loaders: [yamlFileLoader('no.yaml', { optional: true })] }))
        .warnings,
    ).toEqual([]);
  });

  it('warns otherwise, unless warnings are off', async () => {
    expect((await load(App, { loaders: ['no.yaml'] })).warnings).toEqual([
      expect.stringMatching(/^no.yaml does not exist/),
    ]);
    expect((await load(App, { loaders: ['no.yaml'], suppressWarnings: true })).warnings).toEqual(
      [],
    );
  });

  it.each([
    { loaders: [yamlFileLoader('no.yaml', { required: true })] },
    { loaders: ['no.yaml'], strict: true },
  ])('is an error with required or strict, case %#', async (setup) => {
    expect((await failure(App, setup)).issues).toMatchObject([
      { origin: 'no.yaml', message: 'does not exist' },
    ]);
  });
});

describe('a malformed file', () => {
  it.each([
    ['a.json', '{\n"name": "x"\n"port": 1}', 3, 'is not valid JSON: unexpected text at column 1'],
    ['a.json', '[1]', 1, 'must hold keys with values, but holds a list'],
    ['a.yaml', 'name: x\n\tport: 1', 2, 'is not valid YAML: it is indented with a tab; use spaces'],
    ['a.yaml', 'name: x\nname: y', 2, 'repeats the key on line 1'],
    ['a.yaml', 'name: x\n---\nport: 1', 2, 'holds more than one YAML document'],
    ['a.yaml', 'port: 1\nname: *pass', 2, 'has an alias with no anchor'],
    [
      'a.yaml',
      'name: !pass',
      1,
      'is not valid YAML: a value starts with an unknown !tag; put it in quotes if it is text',
    ],
    ['a.yaml', 'name: &pass', 1, 'has an anchor that marks nothing and that no alias uses'],
    ['a.yaml', 'name: {{ template }}', 1, 'has a key that is not plain text'],
    ['a.yaml', 'a: &a\n  b: *a', 2, 'has an alias inside its own anchor'],
    ['a.yaml', 'NAME=x', 1, 'must hold keys with values, but holds a single value'],
    ['a.toml', 'port = 1\nname = x', 2, 'is not valid TOML: invalid value'],
  ])('%s %j is an error with its line', async (name, content, line, message) => {
    expect((await failure(App, { files: { [name]: content } })).issues).toMatchObject([
      { origin: `${name}:${line}`, message },
    ]);
  });

  it.each([
    ['a.yaml', 'name:\u00a0x\nport: 1', 'no-break space'],
    ['a.toml', 'name =\u00a0"x"', 'no-break space'],
    ['a.json', '{“name”: 1}', 'typographic quotes'],
  ])('%s %j has its look-alike character named', async (name, content, cause) => {
    expect((await failure(App, { files: { [name]: content } })).issues[0].hint).toContain(cause);
  });

  it('is an error even if it is optional, and so is a folder', async () => {
    const loaders = [
      jsonFileLoader('a.json', { optional: true }),
      jsonFileLoader('d', { optional: true }),
    ];
    expect(
      (await failure(App, { files: { 'a.json': '{', 'd/x': '' }, loaders })).issues,
    ).toMatchObject([
      { origin: 'a.json:1' },
      { origin: 'd', message: 'cannot be read: it is a directory' },
    ]);
  });

  it('is reported together with the problems of the classes', async () => {
    const { issues } = await failure(App, { files: { 'a.json': '{' }, env: { PORT: 'x' } });
    expect(issues.map(({ origin }) => origin)).toEqual(['a.json:1', 'the environment']);
  });
});

it('warns of a repeated JSON key, and takes the later', async () => {
  const { config, warnings } = await load(App, { files: { 'a.json': '{"port":1,\n"port":2}' } });
  expect([config.port, warnings]).toEqual([
    2,
    ['a.json:2 repeats the key on line 1; the later value is used'],
  ]);
});

it('warns of a YAML value that a # turns into a comment', async () => {
  const { warnings } = await load(App, { files: { 'a.yaml': 'port: # left blank\nname: #fff\n' } });
  expect(warnings).toEqual([expect.stringMatching(/^a.yaml:2 has a comment in place of a value/)]);
});

it('follows YAML anchors and merges', async () => {
  const yaml =
    'one: &one { name: first, port: 1 }\ntwo: &two { name: second }\nn: &n 0042\n<<: [*two, *one]\nport: *n\n---\n';
  expect(await bind(App, { files: { 'a.yaml': yaml } })).toEqual({ name: 'second', port: 42 });
});

describe('a path with variables', () => {
  const files = { 'development.env': 'PORT=1', 'prod.env': 'PORT=2', 'eu/a.env': 'PORT=3' };

  it.each([
    ['${NODE_ENV}.env', {}, 1],
    ['${NODE_ENV}.env', { NODE_ENV: 'prod' }, 2],
    ['${REGION}/a.env', { REGION: 'eu' }, 3],
    ['${REGION:-eu}/a.env', {}, 3],
  ])('%s under %j', async (path, env, port) => {
    expect((await bind(App, { files, env, loaders: [path] })).port).toBe(port);
  });

  it('names a variable that is not set', async () => {
    expect((await failure(App, { loaders: ['${REGION}/a.env'] })).issues).toEqual([
      { origin: '${REGION}/a.env', message: 'needs ${REGION}, which is not set' },
    ]);
  });
});

describe('custom loaders', () => {
  it('get the options and the context', async () => {
    let seen;
    const loader = {
      name: 'mine',
      value: 5,
      load(context) {
        seen = context;
        context.warn('careful');
        return { port: this.value };
      },
    };
    const { store, warnings, cwd } = await load(App, {
      loaders: [loader],
      env: { A: '1' },
      freeze: true,
    });
    expect(seen).toMatchObject({ env: { A: '1' }, cwd, profiles: ['development'], freeze: true });
    expect([store.explain()[1].origin, warnings, seen.signal.aborted]).toEqual([
      'mine',
      ['careful'],
      false,
    ]);
    await store.close();
    expect(seen.signal.aborted).toBe(true);
  });

  it('are each reported when they fail', async () => {
    const fetchVault = () => Promise.reject(new Error('sealed'));
    const loaders = [fetchVault, () => undefined, 5 as never, processEnvLoader];
    expect((await failure(App, { loaders })).issues).toEqual([
      { origin: 'loader 1 (fetchVault)', message: 'failed: sealed' },
      { origin: 'loader 2', message: 'must return an object, but returned undefined' },
      {
        origin: 'loader 3',
        message: 'is not a file path, a function or an object with a load method',
      },
    ]);
  });
});
