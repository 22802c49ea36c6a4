import { afterEach, describe, expect, it } from '@jest/globals';
import { Inject, Injectable } from '@nestjs/common';
import * as v from 'class-validator';
import { describeConfig, Duration } from 'classconf/core';
import { bind, failure } from '../../support/load.js';

const summary = ({ issues }) => issues.map(({ path, message }) => `${path} ${message}`);

describe('a validator that wants text', () => {
  class App {
    @v.IsPort() port: number = 80;
    @v.IsBooleanString() on: boolean = false;
    @v.IsUrl({ protocols: ['https'] }) url: URL = new URL('https://example.test');
    @v.Matches(/s$/) @Duration() wait: number;
    @v.Length(3, 3, { each: true }) @Duration() steps: number[] = [];
  }

  it('judges the text, and the field gets its type', async () => {
    expect(await bind(App, { env: { WAIT: '2s' } })).toMatchObject({
      port: 80,
      on: false,
      wait: 2000,
    });
    const env = { PORT: '81', ON: '1', WAIT: '1s', STEPS: '10s,007' };
    expect(await bind(App, { env })).toMatchObject({ port: 81, on: true, steps: [10_000, 7] });
  });

  it('refuses text that the type alone would take', async () => {
    const env = {
      PORT: '70000',
      ON: 'yes',
      URL: 'http://example.test',
      WAIT: '1h',
      STEPS: '10s,100s',
    };
    expect((await failure(App, { env })).issues.map(({ path, value }) => [path, value])).toEqual([
      ['port', '70000'],
      ['on', 'yes'],
      ['url', 'http://example.test'],
      ['wait', '1h'],
      ['steps.1', '100s'],
    ]);
  });
});

describe("a user's own rule", () => {
  afterEach(() => v.useContainer(undefined));

  it('is not taken for the built-in one of its name', async () => {
    const startsWith = v.ValidateBy({
      name: 'isIn',
      constraints: [['eu', 'us']],
      validator: {
        validate: (value, { constraints }) =>
          constraints[0].some((start) => value.startsWith(start)),
        defaultMessage: () => '$property must start with a continent',
      },
    });
    class App {
      @startsWith region: string;
    }
    expect((await bind(App, { env: { REGION: 'eu-west' } })).region).toBe('eu-west');
    expect(summary(await failure(App, { env: { REGION: 'mars' } }))).toEqual([
      'region must start with a continent',
    ]);
  });

  it('is told from every built-in one', () => {
    const names = Object.keys(v).filter((name) =>
      /^(Is[A-Z]|Min|Max|Length|Matches|(Not)?Contains)/.test(name),
    );
    class All {}
    for (const name of names) v[name](name === 'IsInstance' ? Date : [1])(All.prototype, name);
    expect(describeConfig([All])).toHaveLength(names.length);
    expect(describeConfig([All]).filter(({ rules }) => /custom/i.test(rules.join()))).toEqual([]);
  });

  it('comes from the container, also if it is named CustomConstraint', async () => {
    @v.ValidatorConstraint()
    class CustomConstraint {
      limit = 0;
      validate(value) {
        return value <= this.limit;
      }
    }
    class App {
      @v.Validate(CustomConstraint) size = 5;
    }
    v.useContainer({ get: (target) => Object.assign(new target(), { limit: 9 }) });
    expect((await bind(App)).size).toBe(5);
  });

  it("says so if it needs Nest's container", async () => {
    class Regions {
      has = () => true;
    }
    @v.ValidatorConstraint({ async: true })
    @Injectable()
    class ByConstructor {
      constructor(private readonly regions: Regions) {}
      async validate() {
        return this.regions.has();
      }
    }
    @v.ValidatorConstraint()
    class ByProperty {
      @Inject(Regions) regions: Regions;
      validate() {
        return this.regions.has();
      }
    }
    class App {
      @v.Validate(ByConstructor) first = 'eu';
      @v.Validate(ByProperty) second: string;
    }
    const hint = expect.stringContaining('onModuleInit');
    expect((await failure(App)).issues).toMatchObject([
      { message: expect.stringContaining("ByConstructor, which needs Nest's container"), hint },
      { message: expect.stringContaining("ByProperty, which needs Nest's container"), hint },
    ]);
  });
});

describe("class-validator's metadata in another shape", () => {
  const real = v.getMetadataStorage();
  const getTargetValidatorConstraints = () => [];
  afterEach(() => void (globalThis['classValidatorMetadataStorage'] = real));

  it.each<[string, (target, rules) => object]>([
    ['one list', (_, rules) => ({ validationMetadatas: rules })],
    ['under another name', (target, rules) => ({ rules: new Map([[target, rules]]) })],
    ['moved', () => ({ validationMetadatas: new Map(), hasValidationMetaData: true })],
    [
      'by prototype',
      (target, rules) => ({ validationMetadatas: new Map([[target.prototype, rules]]) }),
    ],
    ['in sets', (target, rules) => ({ validationMetadatas: new Map([[target, new Set(rules)]]) })],
    [
      'with other keys',
      (target, [rule]) => ({
        validationMetadatas: new Map([[target, [{ ...rule, constraintCls: undefined }]]]),
      }),
    ],
  ])('fails the load: %s', async (_, reshape) => {
    class App {
      @v.Max(1) size = 5;
    }
    const rules = real['validationMetadatas'].get(App);
    globalThis['classValidatorMetadataStorage'] = {
      getTargetValidatorConstraints,
      ...reshape(App, rules),
    };
    expect(summary(await failure(App))).toEqual([
      expect.stringContaining('a form that classconf cannot read'),
    ]);
  });
});
