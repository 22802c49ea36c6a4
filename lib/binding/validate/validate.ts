import { types } from 'node:util';
import { scalarsOf } from '../../layers/lookup.js';
import { textOf } from '../../layers/match.js';
import { entriesOf } from '../../layers/plain-tree.js';
import { onDemand } from '../../on-demand.js';
import type { BoundConfig, BoundField, BoundSection, Instance } from '../../record/bound-field.js';
import { constraintsOf, isNested, type Rule } from '../../schema/class-validator.js';
import { isMissing } from '../../schema/conditions.js';
import { sectionWithin } from '../../schema/description.js';
import type { Requirement } from '../../schema/metadata.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import type { BindContext } from '../context.js';
import { isThenable, Pending, type Steps } from '../steps.js';
import type { BrokenRule } from './broken-rules.js';
import { argumentsFor, isSkipped, passesGates, selectedRules } from './rules.js';

const brokenRules = onDemand<typeof import('./broken-rules.js')>(() =>
  require('./broken-rules.js'),
);
const nested = onDemand<typeof import('./nested.js')>(() => require('./nested.js'));
const texts = onDemand<typeof import('./written-text.js')>(() => require('./written-text.js'));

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

function objectOf({ view, instance }: BoundSection): Instance {
  return view ?? instance;
}

class Validation {
  readonly pending = new Pending();
  readonly #broken = new Map<BoundField, { owner: BoundSection; list: BrokenRule[] }>();

  constructor(private readonly context: BindContext) {}

  sectionsOf(holder: BoundField, config: BoundConfig): void {
    for (const section of holder.sections) {
      for (const bound of section.fields) {
        try {
          const goesOn = this.#field(bound, section, config);
          if (goesOn && bound.sections.length) this.sectionsOf(bound, config);
        } catch (error) {
          bound.fail({ message: 'has a condition that threw', thrown: describeThrown(error) });
        }
      }
    }
  }

  report(): void {
    for (const [bound, { owner, list }] of this.#broken) {
      bound.problems = bound.problems.concat(brokenRules().problemsOf(list, bound, owner.instance));
    }
  }

  /** Returns whether the field's sections are to be validated too. */
  #field(bound: BoundField, owner: BoundSection, config: BoundConfig): boolean {
    const { field, value } = bound;
    if (bound.failed) {
      bound.problems = bound.problems.map((problem) =>
        brokenRules().withCustomMessage(problem, bound, owner.instance),
      );
      this.#readableItems(bound, owner);
      return true;
    }
    if (field.requirements.length && isMissing(value)) {
      const met = field.requirements.find((each) => this.#holds(each, owner, config));
      const message = `is not set, and is required when ${met?.reported ?? met?.when}`;
      const hint = bound.dropped && 'its @Transform gave undefined for this variable';
      if (met)
        bound.fail({ message, custom: met.message, missing: true, match: bound.dropped, hint });
      return false;
    }
    const { validation } = this.context.options;
    const rules = selectedRules(field.rules, validation);
    if (bound.isSwitchedOff || !passesGates(rules, objectOf(owner), value)) return false;
    const isExempt = isSkipped(value, validation);
    for (const rule of rules) {
      if (isNested(rule) && !sectionWithin(field.type)) nested().checkNested(bound, this.context);
      if (!rule.constraintCls || (isExempt && rule.type !== 'isDefined')) continue;
      if (rule.validateIf && !rule.validateIf(objectOf(owner), value)) continue;
      if (!rule.each || !this.#checkItems(rule, bound, owner, value))
        this.#check(rule, bound, owner, value);
    }
    return true;
  }

  /** Returns whether the value has items. A list may have millions, so it is not copied. */
  #checkItems(
    rule: Rule,
    bound: BoundField,
    owner: BoundSection,
    value: unknown,
    skipped?: Set<unknown>,
  ): boolean {
    const check = (item: unknown, key: string | number): void => {
      if (!skipped || (item != null && !skipped.has(String(key))))
        this.#check(rule, bound, owner, item, key);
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

  /** Validates the other items of a list or map in which one could not be read. */
  #readableItems(bound: BoundField, owner: BoundSection): void {
    const { field, partial, problems } = bound;
    const unreadable = new Set(problems.map(({ keys }) => keys?.[0]));
    const rules = selectedRules(field.rules, this.context.options.validation);
    // A set drops repeated items, so a report could not say which item is meant.
    if (!partial || types.isSet(partial) || !passesGates(rules, objectOf(owner), partial)) return;
    for (const rule of rules) {
      if (!rule.each || !rule.constraintCls || rule.validateIf) continue;
      this.#checkItems(rule, bound, owner, partial, unreadable);
    }
  }

  #holds(requirement: Requirement, owner: BoundSection, { scope }: BoundConfig): boolean {
    const { source } = this.context;
    return requirement.holds(objectOf(owner), {
      profiles: source.profiles,
      variable(name) {
        const node = scalarsOf(scope, name).at(0)?.node;
        return node ? textOf(node) : source.env[name];
      },
    });
  }

  #check(
    rule: Rule,
    bound: BoundField,
    owner: BoundSection,
    value: unknown,
    at?: string | number,
  ): void {
    for (const constraint of constraintsOf(rule)) {
      let verdict: unknown;
      try {
        verdict = constraint.instance.validate(
          value,
          argumentsFor(rule, objectOf(owner), bound.partial ?? bound.value),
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
        else this.#check(rule, bound, owner, text, key);
      }
    }
  }

  #await(
    verdict: PromiseLike<unknown>,
    bound: BoundField,
    owner: BoundSection,
    breach: BrokenRule,
  ): void {
    const settled = Promise.resolve(verdict).then(
      (isValid) => (isValid ? undefined : this.#fail(bound, owner, breach)),
      (error: unknown) => this.#fail(bound, owner, { ...breach, thrown: { error } }),
    );
    this.pending.add(`a validator of ${bound.path.join('.')}`, settled);
  }

  #fail(bound: BoundField, owner: BoundSection, breach: BrokenRule): void {
    const entry = this.#broken.get(bound) ?? { owner, list: [] };
    entry.list.push(breach);
    this.#broken.set(bound, entry);
  }
}
