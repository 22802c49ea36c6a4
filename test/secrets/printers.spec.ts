import { expect, it } from '@jest/globals';
import { Secret } from 'classconf/core';
import { readFileSync } from 'node:fs';
import { bind } from '../support/load.js';
import { project, runNode } from '../support/process.js';

const env = { HOST: 'harmless', PASSWORD: 'other', PIN: 'zQ9mark' };
const COLUMNS = [
  ['Secret', 'instance'],
  ['Secret', 'copy'],
  ['SecretValue', 'instance'],
  ['SecretValue', 'copy'],
];

const read = (path: string) => readFileSync(new URL(path, import.meta.url), 'utf8');

function documentedRows() {
  const [, section] = read('../../docs/secrets.md').split('## What each kind withstands');
  const lines = section
    .split('\n## ')[0]
    .split('\n')
    .filter((line) => line.startsWith('|'));
  return lines.slice(2).map((line) =>
    line
      .split('|')
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}

async function printedByNode(kind: string, form: string) {
  const cwd = project({ 'main.mjs': read('fixtures/printers.mjs') });
  const { stdout, stderr } = await runNode(['main.mjs', kind, form], { cwd, env });
  const sections = (stdout + stderr).split('\n## ').slice(1);
  return sections.map((text) => [text.slice(0, text.indexOf('\n')), text]);
}

async function printedByJest(kind: string, form: string) {
  class Database {
    host = '';
    @Secret({ wrap: kind === 'SecretValue' }) pin = '';
  }
  const instance = await bind(Database, { env });
  const config = form === 'copy' ? { ...instance } : instance;
  const messageOf = (check: () => void) => {
    try {
      check();
    } catch (error) {
      return error.message;
    }
  };
  return [
    ['Jest: a failed `toEqual`', messageOf(() => expect(config).toEqual({ host: '' }))],
    [
      'Jest: a failed `toMatchObject`',
      messageOf(() => expect(config).toMatchObject({ host: '', pin: '' })),
    ],
  ];
}

it.each(COLUMNS.map((column, at) => [...column, at + 1] as [string, string, number]))(
  'prints a %s field of the %s as the table in docs/secrets.md says',
  async (kind, form, column) => {
    const printed = [...(await printedByNode(kind, form)), ...(await printedByJest(kind, form))];
    // A printer that shows nothing at all would pass for one that hides the secret.
    expect(printed.filter(([, text]) => !text.includes(env.HOST))).toEqual([]);
    expect(
      printed.map(([name, text]) => [name, text.includes(env.PIN) ? '**shown**' : 'hidden']),
    ).toEqual(documentedRows().map((row) => [row[0], row[column]]));
  },
);
