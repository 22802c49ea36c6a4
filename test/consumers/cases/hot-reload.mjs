// A class that webpack replaces in a running app.
import assert from 'node:assert/strict';
import { setTimeout } from 'node:timers/promises';
import { App } from '../support/app.mjs';
import { nest11 } from '../support/projects.mjs';
import { writeTsconfig } from '../support/tsconfig.mjs';

export default {
  async 'webpack-hot-reload'() {
    const app = await App.in(nest11, 'commonjs', 'hot-reload');
    writeTsconfig(app);
    app.write('.env', 'MAIL_SERVER=old.test');
    await app.succeed([app.bin('webpack')]);

    let hasEnded = false;
    const running = app.execute([process.execPath, 'dist/main.js']);
    const markEnded = () => (hasEnded = true);
    running.then(markEnded, markEnded);
    while (!hasEnded && !app.has('started')) await setTimeout(50);

    // The old class would now miss its required field.
    app.replace('src/mail.config.ts', 'server!', 'host!');
    app.write('.env', 'MAIL_HOST=new.test');
    await app.succeed([app.bin('webpack')]);
    app.write('rebuilt', '');

    const { code, output } = await running;
    assert.equal(output, '{"server":"old.test"}\n{"host":"new.test"}\n');
    assert.equal(code, 0);
  },
};
