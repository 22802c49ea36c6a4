import { types } from 'node:util';
import { entriesOf } from '../../layers/plain-tree.js';
import { onDemand } from '../../on-demand.js';
import type { BoundField, Instance } from '../../record/bound-field.js';
import { constraintsOf, type Rule } from '../../schema/validator-storage.js';
import { isTooManyProblems, UNLISTED_PROBLEMS } from '../problem-limit.js';
import { isThenable, Pending } from '../steps.js';
import type { BrokenRule } from './broken-rules.js';
import { argumentsFor } from './rules.js';

const brokenRules = onDemand<typeof import('./broken-rules.js')>(() =>
  require('./broken-rules.js'),
);
const texts = onDemand<typeof import('./written-text.js')>(() => require('./written-text.js'));

/** A field's instance, and the object that its validators are given for it. */
export interface Owner {
  readonly instance: Instance;
  readonly object: Instance;
}

/** Calls validators, and collects the rules that are broken until all have answered. */
export class Checks {
  readonly pending = new Pending();
  readonly broken = new Map<BoundField, { owner: Owner; list: BrokenRule[] }>();

  /** Turns the broken rules into problems on their fields. */
  report(): void {
    for (const [bound, { owner, list }] of this.broken) {
      bound.problems = bound.problems.concat(brokenRules().problemsOf(list, bound, owner.instance));
      if (isTooManyProblems(list.length))
        bound.fail({ message: UNLISTED_PROBLEMS, match: bound.source });
    }
  }

  /** Returns whether the value has items. A list may have millions, so it is not copied. */
  checkItems(
    rule: Rule,
    bound: BoundField,
    owner: Owner,
    value: unknown,
    skipped?: Set<unknown>,
  ): boolean {
    const check = (item: unknown, key: string | number): void => {
      if (!skipped || (item != null && !skipped.has(String(key))))
        this.check(rule, bound, owner, item, key);
    };
    if (Array.isArray(value) || types.isSet(value)) {
      let index = 0;
      for (const item of value) check(item, index++);
      return true;
    }
    const entries = entriesOf(value);
    entries?.forEach(([key, item]) => check(item, key));
    return entries !== undefined;
  }

  check(rule: Rule, bound: BoundField, owner: Owner, value: unknown, at?: string | number): void {
    for (const constraint of constraintsOf(rule)) {
      let verdict: unknown;
      try {
        verdict = constraint.instance.validate(
          value,
          argumentsFor(rule, owner.object, bound.partial ?? bound.value),
        );
      } catch (error) {
        this.#fail(bound, owner, {
          rule,
          constraint,
          value,
          key: at?.toString(),
          thrown: { error },
        });
        continue;
      }
      if (verdict === true) continue;
      const key = at?.toString();
      const breach = { rule, constraint, value, key };
      if (isThenable(verdict)) this.#await(verdict, bound, owner, breach);
      else if (!verdict) {
        const isConverted = value != null && typeof value !== 'string';
        const text = isConverted ? texts().writtenText(rule, bound, value, key) : undefined;
        if (text === undefined) this.#fail(bound, owner, breach);
        else this.check(rule, bound, owner, text, key);
      }
    }
  }

  #await(verdict: PromiseLike<unknown>, bound: BoundField, owner: Owner, breach: BrokenRule): void {
    const settled = Promise.resolve(verdict).then(
      (isValid) => (isValid ? undefined : this.#fail(bound, owner, breach)),
      (error: unknown) => this.#fail(bound, owner, { ...breach, thrown: { error } }),
    );
    this.pending.add(`a validator of ${bound.path.join('.')}`, settled);
  }

  #fail(bound: BoundField, owner: Owner, breach: BrokenRule): void {
    const entry = this.broken.get(bound) ?? { owner, list: [] };
    if (!isTooManyProblems(entry.list.length)) entry.list.push(breach);
    this.broken.set(bound, entry);
  }
}
