import { expect, it } from '@jest/globals';
import { project, runNode } from '../support/process.js';

const define = (prefix: string, ...fields: string[]) => `{
  const Config = class Config {};
  for (const field of ${JSON.stringify(fields)}) require('class-validator').IsString()(Config.prototype, field);
  require('classconf/core').Configuration('${prefix}')(Config);
}`;

/** The paths that are validated after a second file ran. webpack names an update's file as the default does. */
async function validated(first: string, second: string, name = 'main.1a2b.hot-update.js') {
  const main = `${first} require('./${name}');
    require('classconf/core').checkConfig().then((issues) => console.log(issues.map(({ path }) => path).sort().join()));`;
  return (
    await runNode(['main.js'], { cwd: project({ 'main.js': main, [name]: second }) })
  ).stdout.trim();
}

it.each([
  ['new fields', define('mail', 'server'), define('mail', 'host'), 'mail.host'],
  ['a new prefix', define('mail', 'host'), define('smtp', 'host'), 'smtp.host'],
  [
    'a namesake beside it',
    define('db', 'url') + define('mail', 'server'),
    define('mail', 'host'),
    'db.url,mail.host',
  ],
  [
    'a namesake under its prefix',
    define('app', 'a') + define('app', 'b'),
    define('app', 'b', 'c'),
    'app.a,app.b,app.c',
  ],
  [
    'a namesake in the same update',
    define('app', 'a'),
    define('app', 'b') + define('app', 'c'),
    'app.b,app.c',
  ],
  [
    'nothing in common but its name',
    define('db', 'url'),
    define('mail', 'host'),
    'db.url,mail.host',
  ],
])(
  'validates the right classes after a hot update brings one with %s',
  async (_, first, second, paths) => {
    expect(await validated(first, second)).toBe(paths);
  },
);

it('keeps two classes of one name and prefix outside a hot update', async () => {
  expect(await validated(define('app', 'a'), define('app', 'b'), 'other.js')).toBe('app.a,app.b');
});
