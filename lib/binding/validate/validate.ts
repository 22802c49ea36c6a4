import { types } from 'node:util';
import { scalarsOf } from '../../layers/lookup.js';
import { textOf } from '../../layers/match.js';
import { entriesOf } from '../../layers/plain-tree.js';
import { onDemand } from '../../on-demand.js';
import type { BoundConfig, BoundField, Instance } from '../../record/bound-field.js';
import { constraintsOf, type Rule } from '../../schema/class-validator.js';
import { isMissing } from '../../schema/conditions.js';
import type { Requirement } from '../../schema/metadata.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import type { BindContext } from '../context.js';
import { isThenable, Pending, type Steps } from '../steps.js';
import type { BrokenRule } from './broken-rules.js';
import { argumentsFor, isSkipped, passesGates, selectedRules } from './rules.js';

const brokenRules = onDemand<typeof import('./broken-rules.js')>(() =>
  require('./broken-rules.js'),
);

/**
 * Runs class-validator's constraints on every field. Its own executor is not used: that drops
 * inherited rules, lets one throwing validator hide all other problems, and hands secrets to
 * message functions.
 */
export function* validate(configs: readonly BoundConfig[], context: BindContext): Steps<void> {
  const validation = new Validation(context);
  for (const config of configs) validation.sectionsOf(config.root, config);
  if (!context.isolated) yield* validation.pending.wait();
  validation.report();
}

class Validation {
  readonly pending = new Pending();
  readonly #broken = new Map<BoundField, { owner: Instance; list: BrokenRule[] }>();

  constructor(private readonly context: BindContext) {}

  sectionsOf(holder: BoundField, config: BoundConfig): void {
    for (const { fields, instance } of holder.sections) {
      for (const bound of fields) {
        try {
          const goesOn = this.#field(bound, instance, config);
          if (goesOn && bound.sections.length) this.sectionsOf(bound, config);
        } catch (error) {
          bound.fail({ message: 'has a condition that threw', thrown: describeThrown(error) });
        }
      }
    }
  }

  report(): void {
    for (const [bound, { owner, list }] of this.#broken) {
      bound.problems = bound.problems.concat(brokenRules().problemsOf(list, bound, owner));
    }
  }

  /** Returns whether the field's sections are to be validated too. */
  #field(bound: BoundField, owner: Instance, config: BoundConfig): boolean {
    const { field, value } = bound;
    if (bound.failed) {
      bound.problems = bound.problems.map((problem) =>
        brokenRules().withCustomMessage(problem, bound, owner),
      );
      this.#readableItems(bound, owner);
      return true;
    }
    if (field.requirements.length && isMissing(value)) {
      const met = field.requirements.find((each) => this.#holds(each, owner, config));
      const message = `is not set, and is required when ${met?.reported ?? met?.when}`;
      if (met) bound.fail({ message, custom: met.message, missing: true });
      return false;
    }
    const { validation } = this.context.options;
    const rules = selectedRules(field.rules, validation);
    if (!passesGates(rules, owner, value)) return false;
    const isExempt = isSkipped(value, validation);
    for (const rule of rules) {
      if (!rule.constraintCls || (isExempt && rule.type !== 'isDefined')) continue;
      if (rule.validateIf && !rule.validateIf(owner, value)) continue;
      const items = rule.each ? entriesOf(value) : undefined;
      if (!items) this.#check(rule, bound, owner, value);
      else for (const [key, item] of items) this.#check(rule, bound, owner, item, key);
    }
    return true;
  }

  /** Validates the other items of a list or map in which one could not be read. */
  #readableItems(bound: BoundField, owner: Instance): void {
    const { field, partial, problems } = bound;
    const unreadable = new Set(problems.map(({ keys }) => keys?.[0]));
    const items = entriesOf(partial)?.filter(([key, item]) => item != null && !unreadable.has(key));
    const rules = selectedRules(field.rules, this.context.options.validation);
    // A set drops repeated items, so a report could not say which item is meant.
    if (!items || types.isSet(partial) || !passesGates(rules, owner, partial)) return;
    for (const rule of rules) {
      if (!rule.each || !rule.constraintCls || rule.validateIf) continue;
      for (const [key, item] of items) this.#check(rule, bound, owner, item, key);
    }
  }

  #holds(requirement: Requirement, owner: Instance, { scope }: BoundConfig): boolean {
    const { source } = this.context;
    return requirement.holds(owner, {
      profiles: source.profiles,
      variable(name) {
        const node = scalarsOf(scope, name).at(0)?.node;
        return node ? textOf(node) : source.env[name];
      },
    });
  }

  #check(rule: Rule, bound: BoundField, owner: Instance, value: unknown, key?: string): void {
    for (const constraint of constraintsOf(rule)) {
      let verdict: unknown;
      try {
        verdict = constraint.instance.validate(
          value,
          argumentsFor(rule, owner, bound.partial ?? bound.value),
        );
      } catch (error) {
        this.#fail(bound, owner, { rule, constraint, value, key, thrown: { error } });
        continue;
      }
      if (verdict === true) continue;
      const breach = { rule, constraint, value, key };
      if (isThenable(verdict)) this.#await(verdict, bound, owner, breach);
      else if (!verdict) this.#fail(bound, owner, breach);
    }
  }

  #await(
    verdict: PromiseLike<unknown>,
    bound: BoundField,
    owner: Instance,
    breach: BrokenRule,
  ): void {
    const settled = Promise.resolve(verdict).then(
      (isValid) => (isValid ? undefined : this.#fail(bound, owner, breach)),
      (error: unknown) => this.#fail(bound, owner, { ...breach, thrown: { error } }),
    );
    this.pending.add(`a validator of ${bound.path.join('.')}`, settled);
  }

  #fail(bound: BoundField, owner: Instance, breach: BrokenRule): void {
    const entry = this.#broken.get(bound) ?? { owner, list: [] };
    entry.list.push(breach);
    this.#broken.set(bound, entry);
  }
}
