import { expect, it } from '@jest/globals';
import { Injectable, Module, Optional } from '@nestjs/common';
import { IsBoolean, IsString } from 'class-validator';
import { ConfigModule, Configuration, createConfig } from 'classconf';
import { startApp } from '../support/app.js';
import { isolated, rejection, type Setup } from '../support/load.js';
import { moduleOf } from './module-of.js';

@Configuration('features')
class Features {
  @IsBoolean() mail = false;
}

@Configuration('mail', { when: (config) => config.get(Features).mail })
class Mail {
  @IsString() host: string;
}

@Injectable()
class Mailer {
  constructor(readonly mail: Mail) {}
}

@Module({ providers: [Mailer], exports: [Mailer] })
class MailModule {}

@Injectable()
class Signup {
  constructor(@Optional() readonly mailer?: Mailer) {}
}

const ON = { FEATURES_MAIL: 'on', MAIL_HOST: 'smtp' };

function slowStore(values: object, setup?: Setup) {
  const source = { reads: 0 };
  const load = () => new Promise<object>((resolve) => setTimeout(resolve, ++source.reads, values));
  const { options } = isolated([Features, Mail], { loaders: [load], ...setup });
  return { store: createConfig(options), source };
}

const dynamic = () => ({ module: moduleOf({}), providers: [Mailer], exports: [Mailer] });

it.each([
  ['a class', Mail, MailModule],
  ['a function of the store', (config) => config.get(Features).mail, MailModule],
  ['a dynamic module', Mail, dynamic()],
  ['a promise of one', Mail, Promise.resolve(dynamic())],
  ['a function that gives a class', Mail, () => MailModule],
  ['an async function that gives a dynamic module', Mail, async () => dynamic()],
])('imports only if the condition holds, given %s', async (_, condition, module) => {
  async function hostWith(values: object) {
    const { store, source } = slowStore(values);
    const shared = moduleOf({
      imports: [ConfigModule.when(store, condition, module)],
      exports: [ConfigModule],
    });
    const imports = [ConfigModule.register(store), shared];
    const app = await startApp({ imports, providers: [Signup] });
    return [app.get(Signup).mailer?.mail.host, source.reads];
  }
  expect(await hostWith(ON)).toEqual(['smtp', 1]);
  expect(await hostWith({})).toEqual([undefined, 1]);
});

it('does not call the function of a module that is off', async () => {
  const { store } = slowStore({});
  let calls = 0;
  const off = ConfigModule.when(store, Mail, () => (calls++, MailModule));
  await startApp({ imports: [ConfigModule.register(store), off] });
  expect(calls).toBe(0);
});

it('stops the start with the report if the condition cannot be read', async () => {
  const { store } = slowStore({ FEATURES_MAIL: 'perhaps' });
  const imports = [ConfigModule.register(store), ConfigModule.when(store, Mail, MailModule)];
  const { issues } = await rejection(startApp({ imports }));
  expect(issues.map(({ path }) => path)).toEqual(['features.mail']);
});

it('says what is wrong with its arguments', async () => {
  const { store } = slowStore(ON);
  expect(() => ConfigModule.when(store, Mail, undefined)).toThrow('an import may be circular');
  expect(() => ConfigModule.when({} as never, Mail, MailModule)).toThrow('needs the store');
  await expect(
    ConfigModule.when(store, Mail, async () => ({ MailModule }) as never),
  ).rejects.toThrow('take the class out');
});

it("provides a class that only the module's own file imports", async () => {
  const { store } = slowStore({ ...ON, LATE_NAME: 'loaded' }, { autoload: true });
  async function importFile() {
    await new Promise((resolve) => setTimeout(resolve, 10));
    @Configuration('late')
    class Late {
      name = '';
    }
    return moduleOf({
      providers: [{ provide: 'NAME', inject: [Late], useFactory: (l) => l.name }],
    });
  }
  const imports = [ConfigModule.register(store), ConfigModule.when(store, Mail, importFile)];
  expect((await startApp({ imports })).get('NAME')).toBe('loaded');
});
