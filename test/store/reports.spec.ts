import { describe, expect, it } from '@jest/globals';
import { IsIn, IsInt, IsString, Max } from 'class-validator';
import { checkConfig, Configuration, formatIssues, Secret } from 'classconf/core';
import { failure, isolated } from '../support/load.js';
import { project, runNode } from '../support/process.js';

@Configuration('database')
class DatabaseConfig {
  @IsInt() @Max(65535) port = 5432;
  @Secret() @IsString() password: string;
}

@Configuration()
class AppConfig {
  @IsIn(['debug', 'info', 'warn']) logLevel = 'info';
}

const classes = [DatabaseConfig, AppConfig];
const files = {
  'config/app.yaml': '# app\nlog-level: loud',
  '.env': '\n\n\nDATABASE__PORT=54x2\nDATABSE__PASSWORD=hunter22',
};

it('tells every problem of every class, with origins', async () => {
  const error = await failure(classes, { files });
  expect(error.message).toBe(`Invalid configuration: 3 problems

DatabaseConfig
  database.port      "54x2" is not a number
                     from DATABASE__PORT in .env:4
  database.password  is not set
                     set DATABASE__PASSWORD; did you mean DATABSE__PASSWORD (.env:5)?
AppConfig
  logLevel           "loud" must be one of: debug, info, warn
                     from log-level in config/app.yaml:2`);
  expect([error.name, error.issues[0]]).toEqual([
    'ConfigError',
    {
      config: 'DatabaseConfig',
      path: 'database.port',
      variable: 'DATABASE__PORT',
      value: '54x2',
      origin: '.env:4',
      message: 'is not a number',
    },
  ]);
});

it('has lines for JSON, the file for TOML, and faults of sources first', async () => {
  const { message } = await failure(classes, {
    files: {
      'a.json': '{\n"database": {\n"port": 70000 } }',
      'a.toml': 'logLevel = "x"',
      'b.yaml': 'a: [',
    },
    env: { DATABASE__PASSWORD: 'x' },
  });
  expect(message.split('\n').slice(2)).toEqual([
    'Sources',
    expect.stringMatching(/^ {2}b.yaml:1 {7}is not valid YAML/),
    'DatabaseConfig',
    '  database.port  70000 must not be greater than 65535',
    '                 from database.port in a.json:3',
    'AppConfig',
    '  logLevel       "x" must be one of: debug, info, warn',
    '                 from logLevel in a.toml',
  ]);
});

it('escapes control characters and shortens long values', async () => {
  const { message } = await failure(AppConfig, {
    env: { LOG_LEVEL: `\x1b[2J\n\x9b\u202e${'x'.repeat(500)}` },
  });
  expect(message).toMatch(/ "\\u001b\[2J\\n\\u009b\\u202ex{30,40}\.\.\. must be one of/);
});

describe('checkConfig and formatIssues', () => {
  it('return the issues, and call no error hook', async () => {
    const { options } = isolated(classes, { files, exitOnError: true });
    expect(formatIssues(await checkConfig(options))).toBe(
      (await failure(classes, { files })).message,
    );
    expect(await checkConfig(isolated([AppConfig]).options)).toEqual([]);
  });

  it('make a table', async () => {
    const issues = await checkConfig(isolated([AppConfig], { files }).options);
    expect(formatIssues(issues, { format: 'table' }).split('\n')).toEqual([
      'Invalid configuration: 1 problem',
      '',
      'Setting             Value   Problem                            From',
      '------------------  ------  ---------------------------------  ------------------------------',
      'AppConfig logLevel  "loud"  must be one of: debug, info, warn  log-level in config/app.yaml:2',
    ]);
  });

  it.each(['text', 'table'] as const)('fit %s into 80 columns and lose no word', async (format) => {
    const issues = await checkConfig(isolated(classes, { files }).options);
    const words = (text: string) =>
      text
        .split(/\s+/)
        .filter((word) => !/^-+$/.test(word))
        .sort();
    const narrow = formatIssues(issues, { format, width: 80 });
    expect(Math.max(...narrow.split('\n').map(({ length }) => length))).toBeLessThanOrEqual(80);
    expect(words(narrow)).toEqual(words(formatIssues(issues, { format })));
  });
});

it('calls onError, and waits for it, before the throw', async () => {
  const seen = [];
  const onError = async (error) => seen.push(await Promise.resolve(error));
  expect(seen).toEqual([await failure(classes, { files, onError })]);
});

it('still throws the report if onError fails, and warns of that', async () => {
  const warnings = [];
  const logger = { warn: (message) => warnings.push(message) };
  const onError = () => Promise.reject(new Error('the pager is down'));
  const { message } = await failure(classes, { files, onError, logger });
  expect(message).toBe((await failure(classes, { files })).message);
  expect(warnings).toContain('onError threw: the pager is down');
});

it('prints the report alone and exits with 1 under exitOnError', async () => {
  const main = `class App { port = 1; }
    require('classconf/core').loadConfig({ providers: [App], exitOnError: true }).finally(() => console.log('went on'));`;
  expect(
    await runNode(['main.cjs'], { cwd: project({ 'main.cjs': main }), env: { PORT: 'x' } }),
  ).toEqual({
    code: 1,
    stdout: '',
    stderr:
      'Invalid configuration: 1 problem\n\nApp\n  port  "x" is not a number\n        from PORT in the environment\n',
  });
});
