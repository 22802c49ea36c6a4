import { expect, it } from '@jest/globals';
import { IsInt } from 'class-validator';
import { createConfig, Secret } from 'classconf/core';
import { failure, isolated, load, rejection } from '../support/load.js';
import { writeFiles } from '../support/sandbox.js';

class App {
  @IsInt() timeout = 1;
  @Secret() token = '';
}

it('reports every warning with the other issues, masked, and logs none', async () => {
  const noisy = ({ warn }) => (warn('saw hunter2-hunter2'), {});
  const files = { '.env': 'TIMEOUT=x\nTOKEN=hunter2-hunter2\nTIMEOUTT=2' };
  const logged = [];
  const logger = { warn: (text) => logged.push(text) };
  const { issues } = await failure(App, {
    files,
    loaders: ['.env', noisy],
    failOnWarnings: true,
    logger,
  });
  expect(issues.map(({ message }) => message)).toEqual([
    'is not a number',
    'saw ******',
    'TIMEOUTT in .env:3 is not bound by any class; did you mean TIMEOUT?',
  ]);
  expect(logged).toEqual([]);
});

it('holds under suppressWarnings, and for each early read', async () => {
  const setup = { files: { '.env': 'TIMEOUT 5' }, failOnWarnings: true, suppressWarnings: true };
  const config = createConfig(isolated([App], setup).options);
  expect(() => config.get(App)).toThrow('.env:1');
  expect(() => config.get(App)).toThrow('.env:1');
});

it('fails a reload that draws a warning', async () => {
  const { store, config, cwd } = await load(App, {
    files: { '.env': 'TIMEOUT=2' },
    failOnWarnings: true,
  });
  writeFiles(cwd, { '.env': 'TIMEOUT=3\nTOKEN=undefined' });
  expect((await rejection(store.reload())).message).toContain('TOKEN in .env:2');
  expect(config.timeout).toBe(2);
});
