import { expect, it } from '@jest/globals';
import { Transform } from 'class-transformer';
import { Resolve } from 'classconf/core';
import { load } from '../support/load.js';

class Private {
  readonly #text: string;
  readonly kind = 'private';
  constructor(text: string) {
    this.#text = text;
  }
  toString() {
    return this.#text;
  }
}

const texts = new WeakMap<object, string>();
class Aside {
  readonly kind = 'aside';
  constructor(text: string) {
    texts.set(this, text);
  }
  toString() {
    return texts.get(this);
  }
}

it.each([
  ['a private field', (text) => new Private(text)],
  ['a WeakMap', (text) => new Aside(text)],
  ['a list of them', (text) => [new Private(text)]],
  ['a native object', (text) => new Intl.Locale(text)],
  [
    'a property that is not enumerable',
    (text) => Object.defineProperty({}, 'toString', { value: () => text }),
  ],
])('sees a change where a @Transform keeps its state in %s', async (_, build) => {
  class App {
    @Transform(({ value }) => build(value)) locale: unknown;
  }
  const values = { locale: 'de' };
  const { store, config } = await load(App, { loaders: [() => values] });
  const first = config.locale;
  expect([await store.reload(), config.locale === first]).toEqual([{ changed: [] }, true]);
  values.locale = 'fr';
  expect([await store.reload(), String(config.locale)]).toEqual([{ changed: ['locale'] }, 'fr']);
});

it('sees a change of a sibling that the transform read', async () => {
  class App {
    port = 0;
    @Transform(({ value, obj }) => new Private(`${value}:${obj.port}`)) host: unknown;
  }
  const values = { host: 'h', port: 1 };
  const { store, config } = await load(App, { loaders: [() => values] });
  values.port = 2;
  expect([await store.reload(), String(config.host)]).toEqual([
    { changed: ['port', 'host'] },
    'h:2',
  ]);
});

it('takes a new opaque object from @Resolve or a loader', async () => {
  let text = 'a';
  class App {
    @Resolve(() => new Private(text)) resolved: unknown;
    @Transform(({ value }) => value) given: unknown;
  }
  const { store, config } = await load(App, { loaders: [() => ({ given: new Private(text) })] });
  text = 'b';
  await store.reload();
  expect(`${config.resolved}${config.given}`).toBe('bb');
});

it('reports no change where a transform makes equal data of other text', async () => {
  class App {
    @Transform(({ value }) => ({ words: value.split(/ +/) })) phrase: unknown;
  }
  const values = { phrase: 'a b' };
  const { store } = await load(App, { loaders: [() => values] });
  values.phrase = 'a  b';
  expect(await store.reload()).toEqual({ changed: [] });
});
