import { describe, expect, it } from '@jest/globals';
import { IsInt } from 'class-validator';
import { join } from 'node:path';
import { failure, load } from '../support/load.js';
import { sandbox } from '../support/sandbox.js';

class App {
  @IsInt() port!: number;
}

async function warningsOfFailure(setup: Parameters<typeof failure>[1]) {
  const warnings: string[] = [];
  await failure(App, { ...setup, logger: { warn: (message) => warnings.push(message) } });
  return warnings;
}

describe('the default .env', () => {
  it('is skipped if it is a folder, but a named one is not', async () => {
    const setup = { cwd: sandbox({ '.env/pyvenv.cfg': '' }), env: { PORT: '1' } };
    const { config, warnings } = await load(App, setup);
    expect([config.port, warnings]).toEqual([1, []]);
    expect((await failure(App, { ...setup, loaders: ['.env'] })).message).toContain('directory');
  });

  it('is named with its path when it is absent and values are missing', async () => {
    const cwd = sandbox();
    expect(await warningsOfFailure({ cwd })).toEqual([
      expect.stringContaining(`there is no file at ${join(cwd, '.env')};`),
    ]);
  });

  it('is not mentioned when it was found, or for a value that is only wrong', async () => {
    expect(await warningsOfFailure({ cwd: sandbox({ '.env': 'A=1' }) })).toEqual([]);
    expect(await warningsOfFailure({ env: { PORT: 'x' } })).toEqual([]);
  });
});

describe('Markdown fences', () => {
  it.each([
    ['a.json', '```json\n{ "port": 1 }\n```\n'],
    ['a.json', '{ "port": 1 }\r\n```\r\n'],
    ['a.yaml', '```yaml\nport: 1\n```'],
    ['a.toml', '\n```toml\nport = 1\n```\n'],
  ])('are named as the cause in %s', async (name, text) => {
    const { issues } = await failure(App, { files: { [name]: text } });
    expect(issues[0].hint).toContain('Markdown fences');
  });

  it('are named in a dotenv file, which still loads', async () => {
    const { config, warnings } = await load(App, { files: { '.env': '```env\nPORT=1\n```\n' } });
    expect(config.port).toBe(1);
    expect(warnings).toEqual(Array(2).fill(expect.stringContaining('Markdown fence')));
  });
});

it('names CR alone as the cause in TOML', async () => {
  const { issues } = await failure(App, { files: { 'a.toml': '# top\rport = 1\r' } });
  expect(issues[0].hint).toContain('CR alone');
});

it.each(['NaN', '-Infinity', 'True'])('says that JSON has no word such as %s', async (word) => {
  const { issues } = await failure(App, { files: { 'a.json': `{ "port": ${word} }` } });
  expect(issues[0].hint).toContain('only bare words');
});
