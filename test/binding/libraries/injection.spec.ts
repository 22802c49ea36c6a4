import { expect, it } from '@jest/globals';
import { Test } from '@nestjs/testing';
import { IsString, ValidateIf } from 'class-validator';
import { ConfigModule, ConfigStore, Nested } from 'classconf';
import { isolated } from '../../support/load.js';

it('starts an app whose section is switched off, and brings the section with a reload', async () => {
  class Smtp {
    @IsString() host: string;
  }
  class Mail {
    on = false;
    @ValidateIf((mail) => mail.on) @Nested(() => Smtp) smtp: Smtp;
  }
  const env = {};
  const { options } = isolated([Mail], { env });
  const app = await Test.createTestingModule({
    imports: [ConfigModule.register(options)],
  }).compile();
  expect(app.get(Mail).smtp).toBeUndefined();
  Object.assign(env, { ON: 'true', SMTP_HOST: 'h' });
  await app.get(ConfigStore).reload();
  expect(app.get(Mail).smtp).toEqual({ host: 'h' });
  await app.close();
});
