import { beforeAll, expect, it } from '@jest/globals';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildProject, project, runNode } from './support/process.js';
import { ROOT, writeFiles } from './support/sandbox.js';

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const textOf = (page: string) => readFileSync(join(ROOT, page), 'utf8');

function blocksOf(page: string, language: string) {
  const fence = new RegExp(`^\`\`\`(?:${language})\\n([^]*?)^\`\`\`$`, 'gm');
  return [...textOf(page).matchAll(fence)].map(([, code]) => code);
}

// An example that starts with a file name in a comment can be imported by the others of its page.
const examples = PAGES.flatMap((page) =>
  blocksOf(page, 'ts|typescript').map((code, at) => {
    const name = /^\/\/ (\S+\.ts)\n/.exec(code)?.[1] ?? `${at + 1}.ts`;
    return [`src/${page}/${name}`, code];
  }),
);

const cwd = project({
  ...Object.fromEntries(examples),
  'package.json': '{ "type": "module" }',
  'main.js': `import { NestFactory } from '@nestjs/core';
    import { AppModule } from './dist/README.md/app.module.js';
    await NestFactory.createApplicationContext(AppModule, { logger: ['error'] });`,
});

let compiled: Awaited<ReturnType<typeof runNode>>;
beforeAll(async () => {
  compiled = await buildProject(cwd, { strict: true });
});

it('every TypeScript example compiles', () => {
  expect(examples.length).toBeGreaterThan(20);
  expect([compiled.stdout, compiled.code]).toEqual(['', 0]);
});

it("the README's quick start runs, and fails with the report that it shows", async () => {
  const started = await runNode(['main.js'], { cwd, env: { DATABASE_PASSWORD: 'hunter2' } });
  expect([started.code, started.stdout]).toEqual([
    0,
    expect.stringContaining("password: '******'"),
  ]);

  writeFiles(cwd, { '.env': blocksOf('README.md', 'dotenv')[0] });
  const failed = await runNode(['main.js'], { cwd, env: { NO_COLOR: '1' } });
  expect([failed.code, failed.stderr]).toEqual([
    1,
    expect.stringContaining(blocksOf('README.md', 'text')[0]),
  ]);
});

it('every link leads to a file and a heading', () => {
  const anchorsOf = (page: string) =>
    [...textOf(page).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].flatMap(
      ([link, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        const exists =
          existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
        return exists ? [] : `${page} ${link}`;
      },
    ),
  );
  expect(broken).toEqual([]);
});
