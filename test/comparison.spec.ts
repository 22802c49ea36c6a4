// Runs each cell of the README's table. @nestjs/config validates as its documentation shows.
import { afterEach, expect, it } from '@jest/globals';
import * as nestConfig from '@nestjs/config';
import { plainToInstance } from 'class-transformer';
import { IsBoolean, IsInt, IsString, validateSync } from 'class-validator';
import { ConfigModule, Secret } from 'classconf';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { startApp } from './support/app.js';
import { isolated } from './support/load.js';
import { ROOT, sandbox } from './support/sandbox.js';

class Settings {
  @IsBoolean() DB_SSL: boolean = true;
  @IsInt() DB_PORT: number = 5432;
  @IsString() DB_HOST: string = 'localhost';
  @Secret() @IsString() DB_PASSWORD: string = '';
}

// @nestjs/config copies what it loads into the environment.
afterEach(() => {
  for (const name of Object.keys(process.env)) if (name.startsWith('DB_')) delete process.env[name];
});

async function theirs(dotenv: string) {
  let config: Settings;
  const validate = (values: object) => {
    config = plainToInstance(Settings, values, { enableImplicitConversion: true });
    const errors = validateSync(config);
    if (errors.length) throw new Error(errors.toString());
    return config;
  };
  const envFilePath = join(sandbox({ '.env': dotenv }), '.env');
  await startApp({ imports: [await nestConfig.ConfigModule.forRoot({ envFilePath, validate })] });
  return config;
}

async function ours(dotenv: string) {
  const { options, warnings } = isolated([Settings], { files: { '.env': dotenv } });
  const app = await startApp({ imports: [ConfigModule.register(options)] });
  return { config: app.get(Settings), warnings };
}

it('DB_SSL=false', async () => {
  expect((await theirs('DB_SSL=false')).DB_SSL).toBe(true);
  expect((await ours('DB_SSL=false')).config.DB_SSL).toBe(false);
});

it('DB_PORT=', async () => {
  expect((await theirs('DB_PORT=')).DB_PORT).toBe(0);
  expect((await ours('DB_PORT=')).config.DB_PORT).toBe(5432);
});

it.each([
  ['DB_PASSWORD=ab#cd', { DB_PASSWORD: 'ab' }, /\.env:1 .*cut at its #/],
  ['DB_HSOT=db', { DB_HOST: 'localhost' }, /\.env:1 .*did you mean DB_HOST/],
])('%s', async (dotenv, values, warning) => {
  expect({ ...(await theirs(dotenv)) }).toMatchObject(values);
  expect((await ours(dotenv)).warnings).toEqual([expect.stringMatching(warning)]);
});

it('DB_PORT=54x2', async () => {
  const { message } = await theirs('DB_PORT=54x2').catch((error) => error);
  expect(message).toMatch(/DB_PORT .*isInt/);
  expect(message).not.toMatch(/54x2|\.env/);
  await expect(ours('DB_PORT=54x2')).rejects.toThrow(
    /"54x2" is not a number\s+from DB_PORT in \.env:1/,
  );
});

it('printing the configuration', async () => {
  // A class of its own, since classconf masks every instance of a class that it has loaded.
  const validate = (values: object) => plainToInstance(class {}, values);
  const envFilePath = join(sandbox({ '.env': 'DB_PASSWORD=hunter2' }), '.env');
  const module = await nestConfig.ConfigModule.forRoot({ envFilePath, validate });
  const service = (await startApp({ imports: [module] })).get(nestConfig.ConfigService);
  expect(inspect(service)).toContain('hunter2');
  expect(inspect((await ours('DB_PASSWORD=hunter2')).config)).toContain("DB_PASSWORD: '******'");
});

it('a command that checks a deployment', () => {
  const binOf = (folder: string) =>
    JSON.parse(readFileSync(join(ROOT, folder, 'package.json'), 'utf8')).bin;
  expect([binOf('node_modules/@nestjs/config'), binOf('.')]).toEqual([
    undefined,
    { classconf: expect.any(String) },
  ]);
});
