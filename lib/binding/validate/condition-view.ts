// `plainToInstance` copies every key onto the instance, so conditions that were written for it may
// read keys that the class does not declare.
import type { BoundField, BoundSection, Instance, SectionView } from '../../record/bound-field.js';
import type { Reading } from '../read/reading.js';
import { loadedKey } from '../read/transforms/siblings.js';
import { withSecretsAsText, withUndeclared } from './overlays.js';

const VARIABLE = /^[A-Z][A-Z\d_]*$/;
const PROFILE = 'NODE_ENV';

type Keys = ReadonlyMap<string, unknown>;
type Condition = (object: Instance) => unknown;

/** Undeclared keys may switch rules off. Only `NODE_ENV` switches them on; any other draws a warning. */
export class ConditionView implements SectionView {
  readonly #declared: Set<string>;
  #judged?: Instance;

  constructor(
    private readonly reading: Reading,
    private readonly section: BoundSection,
  ) {
    this.#declared = new Set(section.fields.map(({ field }) => field.key));
  }

  holds(bound: BoundField, condition: Condition): boolean {
    const keys = new Map<string, unknown>();
    let alone: boolean | undefined;
    try {
      alone = Boolean(this.#noting(keys, condition));
    } catch (error) {
      if (!keys.size) throw error;
    }
    if (!keys.size) return alone === true;

    const profile = this.#profileFor(condition);
    const withAll = withUndeclared(this.section, condition, (key) => {
      const value = key === PROFILE ? profile : this.#lookUp(key);
      if (value !== undefined) keys.set(key, value);
      return value;
    });
    // A condition that throws without its keys has no verdict but this one.
    if (!withAll || alone !== false) return Boolean(withAll);
    if (keys.has(PROFILE) && this.#verdict(condition, profile)) return (bound.isLenient = true);
    keys.delete(PROFILE);
    this.#warn(
      `The condition of ${bound.path.join('.')}`,
      keys,
      'it would hold with that value, but its rules stay off',
    );
    return false;
  }

  judge(bound: BoundField, run: (object: Instance) => void): void {
    const keys = new Map<string, unknown>();
    const object = (this.#judged ??= withSecretsAsText(this.section));
    this.#noting(keys, () => run(object));
    if (keys.size)
      this.#warn(
        `A validator of ${bound.path.join('.')}`,
        keys,
        'it gets undefined, though a source sets that',
      );
  }

  /** Calls with no undeclared keys, and notes those that were asked for and are set. */
  #noting(keys: Map<string, unknown>, call: Condition): unknown {
    return withUndeclared(this.section, call, (key) => {
      const value = this.#lookUp(key);
      if (value !== undefined) keys.set(key, value);
    });
  }

  #lookUp(key: string): unknown {
    if (this.#declared.has(key)) return undefined;
    const { reading, section } = this;
    const beside = section.scope && loadedKey(reading, section.scope, key);
    // Only a name in capitals is looked for outside the class: `user` is not the shell's USER.
    if (beside !== undefined || !VARIABLE.test(key)) return beside;
    return loadedKey(reading, reading.root, key) ?? reading.context.source.env[key];
  }

  /** `NODE_ENV` without the space around it, and in lower case if the condition knows only that. */
  #profileFor(condition: Condition): unknown {
    const written = this.#lookUp(PROFILE);
    if (typeof written !== 'string') return written;
    const name = written.trim();
    if (name === name.toLowerCase()) return name;
    const isKnown = this.#verdict(condition, name) !== this.#verdict(condition, '?');
    return isKnown ? name : name.toLowerCase();
  }

  /** With this profile as the only undeclared key. */
  #verdict(condition: Condition, profile: unknown): boolean {
    try {
      return Boolean(
        withUndeclared(this.section, condition, (key) => (key === PROFILE ? profile : undefined)),
      );
    } catch {
      return false;
    }
  }

  #warn(subject: string, keys: Keys, effect: string): void {
    this.reading.warn(
      `${subject} reads ${[...keys.keys()].join(' and ')}, which ${this.section.description.name} ` +
        `does not declare: ${effect}; declare it as a field`,
    );
  }
}
