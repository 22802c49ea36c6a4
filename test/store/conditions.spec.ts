import { expect, it, jest } from '@jest/globals';
import { IsBoolean, IsInt, IsString } from 'class-validator';
import {
  ConfigKey,
  Configuration,
  createConfig,
  loadConfig,
  Nested,
  Resolve,
  Secret,
} from 'classconf/core';
import { failure, isolated, type Setup } from '../support/load.js';
import { writeFiles } from '../support/sandbox.js';

@Configuration('features')
class Features {
  @IsBoolean() mail = false;
  @IsInt() limit = 1;
}
class Smtp {
  @ConfigKey('SMTP_PORT') port = 25;
}
@Configuration('mail', { when: (config) => config.get(Features).mail })
class Mail {
  @IsString() host!: string;
  @Secret() password = '';
  @Nested(() => Smtp) smtp = new Smtp();
  digest = false;
}
@Configuration('digest', { when: (config) => config.isActive(Mail) && config.get(Mail).digest })
class Digest {
  @IsInt() hour!: number;
}

async function start(classes, setup?: Setup) {
  const { options, ...rest } = isolated(classes, setup);
  return { store: await loadConfig(options), ...rest };
}

function conditional(when, name = 'Conditional') {
  const { [name]: config } = {
    [name]: class {
      size = 1;
    },
  };
  Configuration(name, { when })(config);
  return config;
}

const pathsOf = ({ issues }) => issues.map(({ path }) => path);

it('leaves an inactive class out, and its keys are not unknown', async () => {
  const files = { '.env': 'MAIL_DIGEST=junk\nSMTP_PORT=x\nMAIL_PASSWORD_FILE=gone\nDIGEST_HOUR=x' };
  const { store, warnings } = await start([Digest, Mail, Features], { files, strict: true });
  expect([Mail, Smtp, Digest, Features].map((each) => store.isActive(each))).toEqual([
    false,
    false,
    false,
    true,
  ]);
  expect(() => store.get(Mail)).toThrow('Mail is not active');
  expect([store.explain().length, warnings]).toEqual([2, []]);
});

it('binds active classes, whatever their order', async () => {
  const env = { FEATURES_MAIL: '1', MAIL_HOST: 'h', MAIL_DIGEST: 'on', DIGEST_HOUR: '6' };
  const { store } = await start([Digest, Mail, Features], { env });
  expect([store.isActive(Digest), store.get(Digest).hour, store.get(Mail).host]).toEqual([
    true,
    6,
    'h',
  ]);
});

it('reports active classes along with the classes that their conditions read', async () => {
  const env = { FEATURES_MAIL: '1', FEATURES_LIMIT: 'x', MAIL_DIGEST: 'on' };
  const error = await failure([Features, Mail, Digest], { env });
  expect(pathsOf(error)).toEqual(['features.limit', 'mail.host', 'digest.hour']);
});

it('does not guess where the deciding value is invalid', async () => {
  @Configuration('offline', { when: (config) => !config.get(Features).mail })
  class Offline {
    @IsString() folder!: string;
  }
  const error = await failure([Features, Offline, Mail, Digest], {
    env: { FEATURES_MAIL: 'maybe' },
  });
  expect(pathsOf(error)).toEqual(['features.mail']);
});

it('names a cycle, once', async () => {
  const A = conditional((config) => config.get(B).size, 'A');
  const B = conditional((config) => config.isActive(A), 'B');
  const { issues } = await failure([A, B]);
  expect(issues.map(({ message }) => message)).toEqual([
    'its condition is part of a cycle: A -> B -> A',
  ]);
  const Own = conditional((config) => config.isActive(Own), 'Own');
  expect((await failure(Own)).message).toContain('Own -> Own');
});

it.each([
  [
    'throws',
    (config) => {
      throw new Error(`no ${config.value('API_TOKEN')}`);
    },
    'failed: no ******',
  ],
  ['is asynchronous', async (config) => config.get(Features).mail, 'must answer at once'],
  ['reads an inactive class', (config) => config.get(Mail).digest, 'Mail is not active'],
  ['reads no class', (config) => config.get('nobody'), 'No configuration is named "nobody"'],
])('fails the start for a condition that %s', async (_, when, cause) => {
  const error = await failure(conditional(when), { env: { API_TOKEN: 'hunter2-hunter2' } });
  expect(error.message).toContain(cause);
});

it('refuses a when that is no function', () => {
  expect(() => conditional(false)).toThrow('The when option of Conditional must be a function');
});

it.each([
  ['true', true],
  ['false', false],
  ['0', false],
  [undefined, false],
])('reads the text %s of its own key as a boolean field would', async (text, isActive) => {
  const Cache = conditional((config) => config.value('cache.enabled'), 'Cache');
  const { store } = await start([Cache], { env: { CACHE_ENABLED: text } });
  expect(store.isActive(Cache)).toBe(isActive);
});

it('waits for the @Resolve of a class that a condition reads, and runs none of an inactive class', async () => {
  const resolve = jest.fn();
  class Flags {
    @Resolve(async () => false) on = true;
  }
  @Configuration('extra', { when: (config) => config.get(Flags).on })
  class Extra {
    @Resolve(resolve) size = 1;
  }
  expect((await start([Extra])).store.isActive(Extra)).toBe(false);
  expect(resolve).not.toHaveBeenCalled();
});

it('masks a key in every class once a conditional class finds it secret', async () => {
  class Plain {
    @ConfigKey('MAIL_PASSWORD') word = '';
  }
  const env = { FEATURES_MAIL: '1', MAIL_HOST: 'h', MAIL_PASSWORD: 'hunter2' };
  const { store } = await start([Plain, Features, Mail], { env });
  expect(JSON.stringify(store.get(Plain))).toBe('{"word":"******"}');
});

it('decides for createConfig without validating, also where the condition reads the store itself', () => {
  const config = createConfig(isolated([], { env: { FEATURES_MAIL: 'true' } }).options);
  const Outer = conditional(() => config.get(Features).mail);
  expect([config.isActive(Outer), config.isActive(Mail)]).toEqual([true, true]);
  expect(() => config.get(Mail)).toThrow('mail.host');
  expect(() => createConfig(isolated([]).options).get(Mail)).toThrow('Mail is not active');
});

it.each([
  [
    'false',
    'true',
    'Mail stays inactive though its condition has changed; a restart would switch it on',
  ],
  [
    'true',
    'false',
    'Mail stays active though its condition has changed; a restart would switch it off',
  ],
])(
  'keeps a class as it is when a reload turns %s to %s, and warns once',
  async (from, to, warning) => {
    const files = (mail: string) => ({ '.env': `FEATURES_MAIL=${mail}\nMAIL_HOST=h` });
    const { store, cwd, warnings } = await start([Features, Mail], {
      files: files(from),
      strict: true,
    });
    writeFiles(cwd, files(to));
    expect(await store.reload()).toEqual({ changed: ['features.mail'] });
    await store.reload();
    expect([String(store.isActive(Mail)), warnings]).toEqual([from, [warning]]);
  },
);

it('runs a long chain of conditions a bounded number of times each', async () => {
  const when = jest.fn();
  const chain = [conditional(() => true, 'C0')];
  for (let at = 1; at < 200; at++)
    chain.push(conditional((config) => (when(), config.get(chain[at - 1]).size), `C${at}`));
  const { store } = await start(chain.toReversed());
  expect(store.isActive(chain[199])).toBe(true);
  expect(when.mock.calls.length).toBeLessThanOrEqual(3 * 199);
});
