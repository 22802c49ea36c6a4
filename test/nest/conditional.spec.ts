import { describe, expect, it } from '@jest/globals';
import { Controller, Inject, Injectable, Optional, Scope } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import { JwtModule } from '@nestjs/jwt';
import { IsBoolean, IsInt, IsString } from 'class-validator';
import { ConfigModule, ConfigStore, Configuration, InjectConfig, Nested } from 'classconf';
import { startApp } from '../support/app.js';
import { isolated, rejection } from '../support/load.js';
import { moduleOf } from './module-of.js';

@Configuration('features')
class Features {
  @IsBoolean() mail = false;
  @IsInt() limit = 1;
}

class Tls {
  port = 465;
}

@Configuration('mail', { when: (config) => config.get(Features).mail })
class Mail {
  @IsString() secret: string;
  @Nested(() => Tls) tls: Tls;
}

@Injectable()
class Mailer {
  constructor(readonly mail: Mail) {}
}

@Controller()
class Tolerant {
  @Optional() @Inject(Mail) property?: Mail;
  constructor(
    @Optional() readonly mail?: Mail,
    @Optional() readonly tls?: Tls,
  ) {}
}

const ON = { FEATURES_MAIL: 'on', MAIL_SECRET: 's' };
const root = (env = {}) => ConfigModule.register(isolated([Features, Mail], { env }).options);

it('is an ordinary provider while its condition holds', async () => {
  const app = await startApp({ imports: [root(ON)], providers: [Mailer], controllers: [Tolerant] });
  expect(app.get(Mail).secret).toBe('s');
  expect([app.get(Mailer).mail, app.get(Tolerant).mail]).toEqual([app.get(Mail), app.get(Mail)]);
});

describe('while its condition is false', () => {
  it('is undefined wherever it is optional', async () => {
    const factory = {
      provide: 'A',
      inject: [{ token: Mail, optional: true }],
      useFactory: (mail?: Mail) => ({ mail }),
    };
    const app = await startApp({
      imports: [root()],
      providers: [factory],
      controllers: [Tolerant],
    });
    const { mail, tls, property } = app.get(Tolerant);
    expect([mail, tls, property, app.get('A').mail]).toEqual(Array(4).fill(undefined));
    expect(app.get(ConfigStore).isActive(Mail)).toBe(false);
  });

  it('fails the start with one report of all that inject it, and of the other problems', async () => {
    @Injectable({ scope: Scope.REQUEST })
    class PerRequest {
      @Inject(Mail) mail: Mail;
    }
    @Controller()
    class Section {
      constructor(readonly tls: Tls) {}
    }
    const providers = [
      Mailer,
      PerRequest,
      { provide: 'FACTORY', inject: [Mail], useFactory: Object },
    ];
    const feature = moduleOf({ providers, controllers: [Section] });
    const { message, issues } = await rejection(
      startApp({ imports: [root({ FEATURES_LIMIT: 'x' }), feature] }),
    );
    expect(issues).toHaveLength(5);
    for (const name of ['Mailer', 'PerRequest', 'FACTORY', 'Section'])
      expect(message).toContain(`${name} in Feature`);
    expect(message).toMatch(/features\.limit[^]*condition[^]*@Optional\(\)/);
  });

  it('fails the start from a feature, by name too, and from inject', async () => {
    @Injectable()
    class Named {
      constructor(@InjectConfig('bulk') readonly mail: Mail) {}
    }
    const bare = () => ConfigModule.register(isolated([Features]).options);
    const features = () => ConfigModule.forFeature([Mail, { config: Mail, name: 'bulk' }]);
    await startApp({ imports: [bare(), features()] });
    const { message } = await rejection(
      startApp({ imports: [bare(), features()], providers: [Mailer, Named] }),
    );
    expect(message).toMatch(/Mailer in[^]*Named in/);
    await expect(
      startApp({ imports: [root(), ConfigModule.inject(Mail, JwtModule)] }),
    ).rejects.toThrow(/Mail .*condition/);
  });

  it('is never handed as undefined to a lazily loaded module that needs it', async () => {
    const loader = (await startApp({ imports: [root()] })).get(LazyModuleLoader);
    await expect(loader.load(() => moduleOf({ providers: [Mailer] }))).rejects.toThrow(/Mail\b/);
  });

  it("gives way to a module's own value, and to a test's override", async () => {
    const own = { provide: Mail, useValue: { secret: 'own' } };
    const first = await startApp({ imports: [root()], providers: [Mailer, own] });
    const second = await startApp({ imports: [root()], providers: [Mailer] }, (builder) =>
      builder.overrideProvider(Mail).useValue({ secret: 'mock' }),
    );
    expect([first, second].map((app) => app.get(Mailer).mail.secret)).toEqual(['own', 'mock']);
  });
});

it("follows a test's override of the class that the condition reads", async () => {
  const app = await startApp({ imports: [root({ MAIL_SECRET: 's' })], providers: [Mailer] }, (it) =>
    it.overrideProvider(Features).useValue({ mail: true }),
  );
  expect(app.get(Mailer).mail.secret).toBe('s');
});
