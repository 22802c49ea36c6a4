import { describe, expect, it } from '@jest/globals';
import { Transform, Type } from 'class-transformer';
import {
  IsBoolean,
  IsEmail,
  IsEnum,
  IsIn,
  IsInt,
  IsNumber,
  IsOptional,
  IsPort,
  IsString,
  IsUrl,
} from 'class-validator';
import { ByteSize, ConfigKey, Duration, processEnvLoader } from 'classconf/core';
import { bind, failure, load } from '../support/load.js';

enum Level {
  Debug = 'debug',
  Warn = 'warn',
}
enum Weight {
  Light,
  Heavy,
}

class All {
  @ConfigKey() text: string;
  @ConfigKey() number: number;
  @ConfigKey() flag: boolean;
  @ConfigKey() big: bigint;
  @Type(() => Date) date: Date;
  @Type(() => URL) url: URL;
  @IsOptional() @IsEnum(Level) level: Level;
  @IsOptional() @IsEnum(Weight) weight: Weight;
  @IsOptional() @IsIn(['mb', 'MB']) unit: string;
  @Duration() duration: number;
  @ByteSize() size: number;
}

describe('text from a source', () => {
  it.each<[keyof All, string, unknown]>([
    ...[
      '00420',
      'true',
      '1e5',
      '123456',
      '12345678901234567890',
      ' padded ',
      '',
      '{"a":1}',
      'null',
    ].map((text): [keyof All, string, unknown] => ['text', text, text]),
    ['number', '42', 42],
    ['number', ' -1.5 ', -1.5],
    ['number', '1e3', 1000],
    ['number', '+.5', 0.5],
    ['number', '010', 10],
    ['number', '0x1F', 31],
    ['number', '0o644', 420],
    ['number', '0b101', 5],
    ['big', '0xFFFFFFFFFFFFFFFF', 2n ** 64n - 1n],
    ['number', '9007199254740991', 2 ** 53 - 1],
    ['number', '6.02e23', 6.02e23],
    ['flag', 'false', false],
    ['flag', '0', false],
    ['flag', 'Off', false],
    ['flag', 'NO', false],
    ['flag', 'TRUE', true],
    ['flag', '1', true],
    ['flag', 'on', true],
    ['flag', 'Yes', true],
    ['big', '12345678901234567890', 12345678901234567890n],
    ['date', '2030-01-31', new Date(Date.UTC(2030, 0, 31))],
    ['date', '2030-01-31T08:00:00+02', new Date(Date.UTC(2030, 0, 31, 6))],
    ['date', '2030-01-31 08:00:00.5z', new Date(Date.UTC(2030, 0, 31, 8, 0, 0, 500))],
    ['url', 'https://example.test/a?b=1', new URL('https://example.test/a?b=1')],
    ['level', 'warn', 'warn'],
    ['level', 'DEBUG', 'debug'],
    ['weight', '1', Weight.Heavy],
    ['unit', 'MB', 'MB'],
    ['duration', '250ms', 250],
    ['duration', '30s', 30_000],
    ['duration', '1h30m', 5_400_000],
    ['duration', '1h 30m', 5_400_000],
    ['duration', '7d', 604_800_000],
    ['duration', 'PT5M', 300_000],
    ['duration', 'P1DT1S', 86_401_000],
    ['duration', '1.1s', 1100],
    ['duration', '1500', 1500],
    ['size', '10MB', 1e7],
    ['size', '10MiB', 10 * 2 ** 20],
    ['size', '10Mi', 10 * 2 ** 20],
    ['size', '1.1 kB', 1100],
    ['size', '10mb', 1e7],
    ['size', '512', 512],
  ])('%s takes %j', async (field, text, expected) => {
    expect((await bind(All, { env: { [field]: text } }))[field]).toEqual(expected);
  });

  it.each([
    ['number', '12abc', 'is not a number'],
    ['number', '1,5', 'is not a number'],
    ['number', 'NaN', 'is not a number'],
    ['number', '0x1G', 'is not a number'],
    ['number', '0o8', 'is not a number'],
    ['number', '0x20000000000001', 'is too large to be exact as a number'],
    ['number', 'Infinity', 'is not a number'],
    ['number', '9007199254740993', 'is too large to be exact as a number'],
    ['number', '1e999', 'is too large to be exact as a number'],
    ['number', '1e-999', 'is too small for a number'],
    ['flag', 'maybe', 'is not a boolean'],
    ['flag', '2', 'is not a boolean'],
    ['big', '1.5', 'is not an integer'],
    ['date', '01/02/2030', 'is not an ISO 8601 date'],
    ['date', '2030-02-30', 'is not a date that exists'],
    ['url', 'example.test', 'is not a URL'],
    ['url', 'localhost:5432', 'is not a URL'],
    ['level', 'loud', 'must be one of: debug, warn'],
    ['weight', 'Heavy', 'must be one of: 0, 1'],
    ['unit', 'Mb', 'must be one of: mb, MB'],
    ['duration', '5y', 'has an unknown unit of time'],
    ['duration', '1M', 'has an unknown unit of time'],
    ['duration', 'P1M', 'is not a duration'],
    ['duration', '1h30', 'is not a duration'],
    ['duration', '-1s', 'is not a duration'],
    ['size', '10XB', 'has an unknown unit of size'],
    ['size', '10Mb', 'has an ambiguous unit of size'],
    ['size', '10m', 'has an ambiguous unit of size'],
    ['size', '1.5', 'is not a whole number of bytes'],
    ['size', '9000PB', 'is too large to be exact'],
  ])('%s refuses %j', async (path, value, message) => {
    expect((await failure(All, { env: { [path]: value } })).issues).toMatchObject([
      { path, value, message },
    ]);
  });
});

describe('typed formats', () => {
  it.each([
    ['a.yaml', 'text: 0042', '0042'],
    ['a.yaml', 'text: 1.10', '1.10'],
    ['a.yaml', 'text: True', 'True'],
    ['a.yaml', 'text: 0x1F', '0x1F'],
    ['a.yaml', 'text: no', 'no'],
    ['a.yaml', 'text: 2030-01-31', '2030-01-31'],
    ['a.yaml', '%YAML 1.1\n---\ntext: 12:30', '12:30'],
    ['a.json', '{"text": 12345678901234567890}', '12345678901234567890'],
    ['a.json', '{"text": 1.10}', '1.10'],
    ['a.toml', 'text = 1.10', '1.10'],
    ['a.toml', 'text = 1_000', '1_000'],
    ['a.toml', 'text = 07:30:00', '07:30:00'],
    ['a.toml', 'text = 12345678901234567890', '12345678901234567890'],
  ])('%s %j keeps its text', async (file, content, text) => {
    expect((await bind(All, { files: { [file]: content } })).text).toBe(text);
  });

  it.each([
    ['a.yaml', 'number: 0042', 42],
    ['a.yaml', 'number: 0x1F', 31],
    ['a.yaml', 'number: "5"', 5],
    ['a.yaml', '%YAML 1.1\n---\nnumber: 010', 10],
    ['a.toml', 'number = 1_000', 1000],
  ])('%s %j is a number', async (file, content, number) => {
    expect((await bind(All, { files: { [file]: content } })).number).toBe(number);
  });

  it.each([
    ['a.toml', 'text = 1.10\nnumber = 1.1', 'may not be read as it was written'],
    ['a.toml', 'date = 2030-02-30', 'is not a date that exists'],
    ['a.json', '{"number": 9007199254740993}', 'is too large to be exact as a number'],
    ['a.yaml', 'number: .inf', 'is not a number'],
    ['a.yaml', 'number: true', 'is not a number'],
    ['a.yaml', 'text: [a]', 'must be text, but is a list'],
  ])('%s %j is refused', async (file, content, message) => {
    expect((await failure(All, { files: { [file]: content } })).issues).toMatchObject([
      { message },
    ]);
  });

  it('keeps all the digits of a bigint', async () => {
    expect((await bind(All, { files: { 'a.json': '{"big": 9007199254740993}' } })).big).toBe(
      9007199254740993n,
    );
    expect((await failure(All, { loaders: [() => ({ big: 2 ** 60 })] })).message).toContain(
      'has already lost digits',
    );
  });
});

it('takes the type from decorators, @Type, design:type, validators and the default, in that order', async () => {
  class Order {
    @Duration() @Type(() => String) own: unknown;
    @Type(() => Number) typed: string;
    @ConfigKey() designed: string = 1 as never;
    @IsNumber() validated = '0' as unknown;
    @IsPort() port;
    @IsBoolean() union: boolean | undefined;
    byDefault = 0;
  }
  const env = {
    OWN: '1s',
    TYPED: '1',
    DESIGNED: '1',
    VALIDATED: '1',
    PORT: '80',
    UNION: '1',
    BY_DEFAULT: '1',
  };
  const { config, warnings } = await load(Order, { env });
  expect(config).toEqual({
    own: 1000,
    typed: 1,
    designed: '1',
    validated: 1,
    port: '80',
    union: true,
    byDefault: 1,
  });
  expect(warnings).toEqual([]);
});

describe('empty text', () => {
  class Empty {
    @IsInt() port = 3000;
    @IsBoolean() flag = true;
    @IsString() text = 'default';
    @IsOptional() @IsString() optional?: string;
    @IsOptional() @IsUrl() link?: string;
    @IsOptional() @IsEmail() mail = 'a@example.test';
    list = ['a'];
  }

  it('is not set for other types, empty for a list, and itself for text that allows it', async () => {
    const env = { PORT: '', FLAG: ' ', TEXT: '', OPTIONAL: '', LINK: '', MAIL: '', LIST: '' };
    expect(await bind(Empty, { env })).toEqual({
      port: 3000,
      flag: true,
      text: '',
      optional: '',
      link: undefined,
      mail: 'a@example.test',
      list: [],
    });
  });

  it.each(['big', 'date', 'url', 'level', 'duration', 'size'] as const)(
    'is not set for %s',
    async (field) => {
      expect((await bind(All, { env: { [field]: '' } }))[field]).toBeUndefined();
    },
  );

  it('is named when it leaves a required field unset', async () => {
    class Required {
      @IsInt() port: number;
    }
    expect((await failure(Required, { files: { '.env': 'PORT=' } })).issues).toMatchObject([
      { message: 'is not set', hint: 'PORT in .env:1 is empty; give it a value' },
    ]);
  });
});

describe('a field whose type nothing tells', () => {
  class Untyped {
    @ConfigKey() value;
  }

  it.each([
    ['5000', 5000],
    ['true', true],
    ['{"a":"1"}', { a: '1' }],
    ['[1,"2"]', [1, '2']],
  ])('guesses %s, and warns once', async (text, value) => {
    const { config, warnings, store } = await load(Untyped, { env: { VALUE: text } });
    await store.reload();
    expect(config.value).toEqual(value);
    expect(warnings).toEqual([expect.stringMatching(/^The type of value was guessed.*@IsString/)]);
  });

  it.each(['007', '1.10', '1e5', '12345678901234567890', 'True', 'null', '{a', 'a,b'])(
    'leaves %s as text',
    async (text) => {
      const { config, warnings } = await load(Untyped, { env: { VALUE: text, VALUE_OTHER: 'x' } });
      expect([config.value, warnings]).toEqual([text, []]);
    },
  );

  it('leaves "a" as text, with a doubt about its quotes', async () => {
    const { config, warnings } = await load(Untyped, { env: { VALUE: '"a"' } });
    expect([config.value, warnings]).toEqual(['"a"', [expect.stringContaining('quotes')]]);
  });

  it('guesses nothing with jsonParse: false', async () => {
    expect(
      (
        await bind(Untyped, {
          env: { VALUE: '5' },
          loaders: [processEnvLoader({ jsonParse: false })],
        })
      ).value,
    ).toBe('5');
  });
});

describe('@Transform', () => {
  it('gets the value as loaded, once, and only from a source', async () => {
    const calls = [];
    const record = ({ value }) => (calls.push(value), value === 'many' ? 9 : 0);
    class Transformed {
      @Transform(record) @IsInt() set = 1;
      @Transform(record) @IsInt() typed = 1;
      @Transform(record) @IsInt() unset = 2;
      @Transform(record) @IsInt() empty = 3;
    }
    const config = await bind(Transformed, {
      env: { SET: 'many', EMPTY: '' },
      files: { 'a.yaml': 'typed: 5' },
    });
    expect([config, calls]).toEqual([{ set: 9, typed: 0, unset: 2, empty: 3 }, ['many', 5]]);
  });

  it('sees its siblings, and what it leaves as text is converted', async () => {
    class Transformed {
      unit = '';
      @Transform(({ value, obj }) => value + obj.unit) @Duration() wait = 0;
      @Transform(({ value }) => value.split('|')) list: string[];
    }
    expect(await bind(Transformed, { env: { UNIT: 's', WAIT: '2', LIST: 'a|b' } })).toEqual({
      unit: 's',
      wait: 2000,
      list: ['a', 'b'],
    });
  });

  it('makes an issue of a throw', async () => {
    class Throwing {
      @Transform(() => {
        throw new Error('no such region');
      })
      @IsString()
      region: string;
    }
    expect((await failure(Throwing, { env: { REGION: 'mars' } })).issues).toMatchObject([
      { path: 'region', value: 'mars', message: 'was refused by its @Transform: no such region' },
    ]);
  });

  it('is selected by the groups of the transform option', async () => {
    class Grouped {
      @Transform(({ value }) => value.toUpperCase(), { groups: ['loud'] }) word = '';
    }
    expect((await bind(Grouped, { env: { WORD: 'a' } })).word).toBe('a');
    expect(
      (await bind(Grouped, { env: { WORD: 'a' }, transform: { groups: ['loud'] } })).word,
    ).toBe('A');
  });
});

it('hands values over as loaded with implicitConversion: false', async () => {
  class Plain {
    @IsInt() port = 1;
    @Duration() wait = 0;
  }
  const implicitConversion = false;
  expect((await failure(Plain, { implicitConversion, env: { PORT: '80' } })).issues).toMatchObject([
    { value: '80', message: 'must be an integer number' },
  ]);
  expect(
    await bind(Plain, { implicitConversion, files: { 'a.yaml': 'port: 80\nwait: 1s' } }),
  ).toEqual({ port: 80, wait: 1000 });
});
