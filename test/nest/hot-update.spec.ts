import { expect, it } from '@jest/globals';
import { project, runNode } from '../support/process.js';

const classWith = (field: string) => `class Mail {}
  require('class-validator').IsString()(Mail.prototype, '${field}');
  require('classconf/core').Configuration('mail')(Mail);
  module.exports = Mail;`;

// A class counts as replaced when its namesake comes from a file with the name that webpack gives.
const cwd = project({
  'old.js': classWith('server'),
  'main.1a2b.hot-update.js': classWith('host'),
  'main.mjs': `import { Module } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    import { ConfigModule } from 'classconf';
    import Old from './old.js';
    import New from './main.1a2b.hot-update.js';
    const inject = process.argv[2] === 'both' ? [Old, New] : [New];
    const useFactory = (...all) => console.log(JSON.stringify(all));
    class App {}
    Module({ imports: [ConfigModule.register()], providers: [{ provide: 'A', inject, useFactory }] })(App);
    await NestFactory.createApplicationContext(App, { logger: ['error'] });`,
});

it('binds a class that a hot update replaced only if something still injects it', async () => {
  const env = { MAIL_HOST: 'new' };
  expect(await runNode(['main.mjs'], { cwd, env })).toMatchObject({
    code: 0,
    stdout: '[{"host":"new"}]\n',
  });
  expect(
    await runNode(['main.mjs', 'both'], { cwd, env: { ...env, MAIL_SERVER: 'old' } }),
  ).toMatchObject({ code: 0, stdout: '[{"server":"old"},{"host":"new"}]\n' });
});
