import type { Field, PlannedClass, Separator } from './classes.js';
import { fits, importOf, indent, list, proseDecorator, quote } from './layout.js';

/** This entry loads no Nest, so a tracing file or an ORM's command line can import the classes. */
const LIBRARY = 'classconf/core';
const OWN_DECORATORS = /^(ByteSize|ConfigKey|Description|Duration|Secret)$/;

export interface StoreOptions {
  readonly envFile: string;
  readonly separator: Separator;
  readonly expand: boolean;
  /** `.js` in an ES module, else nothing. */
  readonly importSuffix: string;
}

export function printClass({ name, prefix, fields }: PlannedClass): string {
  const members = fields.flatMap((field) => ['', ...decoratorsOf(field), ...propertyOf(field)]);
  const used = [...new Set(members.flatMap((line) => /^@(\w+)/.exec(line)?.[1] ?? []))];
  const validators = used.filter((each) => !OWN_DECORATORS.test(each));
  return textOf([
    ...importOf(validators, 'class-validator'),
    ...importOf(['Configuration', ...used.filter((each) => OWN_DECORATORS.test(each))], LIBRARY),
    '',
    ...list('@Configuration(', prefix ? [quote(prefix)] : [], ')', 0),
    `export class ${name} {`,
    ...indent(members.slice(1)),
    '}',
  ]);
}

/** The file that imports every class, which registers it, and makes the store. */
export function printIndex(classes: readonly PlannedClass[], options: StoreOptions): string {
  const { envFile, separator, expand, importSuffix } = options;
  const style = separator === '_' ? ["separator: '_'"] : [];
  const fileOptions = ['optional: true', ...(expand ? ['expand: true'] : []), ...style];
  const path = quote(envFile);
  const hugged = `dotenvLoader(${path}, {`;
  const fileLoader = fits(hugged, 2)
    ? list(hugged, fileOptions, '}),', 2)
    : list('dotenvLoader(', [path, `{ ${fileOptions.join(', ')} }`], '),', 2);
  const environment = `processEnvLoader(${style.map((option) => `{ ${option} }`).join('')}),`;
  return textOf([
    ...importOf(['createConfig', 'dotenvLoader', 'processEnvLoader'], LIBRARY),
    '',
    ...classes
      .map(({ name, file }) => `export { ${name} } from './${file}${importSuffix}';`)
      .sort(),
    '',
    'export const config = createConfig({',
    '  loaders: [',
    '    // A later source wins.',
    ...indent(indent([...fileLoader, environment])),
    '  ],',
    '});',
  ]);
}

function decoratorsOf(field: Field): string[] {
  const { variable, description, type, presence } = field;
  const needsText = presence === 'required' && type.decorators[0] === 'IsString()';
  return [
    ...(description ? proseDecorator('Description', description) : []),
    ...(field.needsKey ? list('@ConfigKey(', [quote(variable)], ')', 1) : []),
    ...(field.isSecret ? ['@Secret()'] : []),
    ...(presence === 'optional' ? ['@IsOptional()'] : []),
    ...(type.choices ? list('@IsIn([', type.choices.map(quote), '])', 1) : []),
    ...type.decorators.map((decorator) => `@${decorator}`),
    ...(needsText ? ['@IsNotEmpty()'] : []),
  ];
}

function propertyOf({ property, type, presence }: Field): string[] {
  const { value, spelling } = type;
  const union = type.choices?.map(quote).join(' | ');
  if (presence !== 'default') {
    const start = `${property}${presence === 'optional' ? '?' : '!'}: `;
    return [`${start}${union && fits(`${start}${union};`, 1) ? union : type.annotation};`];
  }
  if (typeof value === 'object') {
    return list(`${property}${value.length ? '' : ': string[]'} = [`, value.map(quote), '];', 1);
  }
  const literal = literalOf(value);
  const narrowed = `${property}: ${union} = ${literal};`;
  if (union && fits(narrowed, 1)) return [narrowed];
  const end = `${literal};${spelling ? ` // ${spelling}` : ''}`;
  const line = `${property} = ${end}`;
  return fits(`${property} = ${literal};`, 1) ? [line] : [`${property} =`, ...indent([end])];
}

function literalOf(value: string | number | boolean): string {
  if (typeof value === 'string') return quote(value);
  const isRound = typeof value === 'number' && Number.isInteger(value) && value % 1000 === 0;
  const isLong = Math.abs(Number(value)) >= (isRound ? 10_000 : 100_000);
  return isLong && Number.isInteger(value)
    ? String(value).replace(/\B(?=(\d{3})+$)/g, '_')
    : String(value);
}

function textOf(lines: readonly string[]): string {
  return `${lines.join('\n')}\n`;
}
