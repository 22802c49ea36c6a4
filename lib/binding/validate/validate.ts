import { types } from 'node:util';
import { scalarsOf } from '../../layers/lookup.js';
import { textOf } from '../../layers/match.js';
import { onDemand } from '../../on-demand.js';
import type { BoundConfig, BoundField, BoundSection } from '../../record/bound-field.js';
import { isNested } from '../../schema/class-validator.js';
import { isMissing } from '../../schema/conditions.js';
import { sectionWithin } from '../../schema/description.js';
import type { Requirement } from '../../schema/metadata.js';
import type { Rule } from '../../schema/validator-storage.js';
import { describeThrown } from '../../secrets/hide/mask.js';
import type { BindContext } from '../context.js';
import type { Steps } from '../steps.js';
import { Checks, type Owner } from './checks.js';
import { holds, isSkipped, passesGates, selectedRules } from './rules.js';

const brokenRules = onDemand<typeof import('./broken-rules.js')>(() =>
  require('./broken-rules.js'),
);
const nested = onDemand<typeof import('./nested.js')>(() => require('./nested.js'));
const secondLook = onDemand<typeof import('./second-look.js')>(() => require('./second-look.js'));

/**
 * Runs class-validator's constraints on every field. Its own executor is not used: that drops
 * inherited rules, lets one throwing validator hide all other problems, and hands secrets to
 * message functions.
 */
export function* validate(configs: readonly BoundConfig[], context: BindContext): Steps<void> {
  const validation = new Validation(context);
  const { checks, lenient } = validation;
  for (const config of configs) validation.sectionsOf(config.root, config);
  if (!context.isolated) yield* checks.pending.wait();
  if (!checks.broken.size) return;
  yield* secondLook().reportBroken(checks, validation.rerun, context);
  if (lenient.size) secondLook().excuse(lenient, checks, context);
}

/** Decides which rules apply to each field. */
class Validation {
  readonly checks = new Checks();
  /** The rules that only an undeclared `NODE_ENV` switches on: `all` covers the fields below too. */
  readonly lenient = new Map<BoundField, Rule[] | 'all'>();
  /** For a field with PEM text, validates it once more. */
  readonly rerun = new Map<BoundField, () => void>();

  constructor(private readonly context: BindContext) {}

  sectionsOf(holder: BoundField, config: BoundConfig): void {
    for (const section of holder.sections) {
      for (const bound of section.fields) {
        try {
          const goesOn = this.#field(bound, section, config);
          if (bound.writtenPems) this.rerun.set(bound, () => this.#field(bound, section, config));
          if (goesOn && bound.sections.length) this.sectionsOf(bound, config);
        } catch (error) {
          bound.fail({ message: 'has a condition that threw', thrown: describeThrown(error) });
        }
      }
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
      const met = field.requirements.find((each) => this.#holds(each, bound, owner, config));
      const message = `is not set, and is required when ${met?.reported ?? met?.when}`;
      const hint = bound.dropped && 'its @Transform gave undefined for this variable';
      if (met)
        bound.fail({ message, custom: met.message, missing: true, match: bound.dropped, hint });
      return false;
    }
    const { validation } = this.context.options;
    const rules = selectedRules(field.rules, validation);
    bound.isLenient &&= false;
    if (bound.isSwitchedOff || !passesGates(rules, owner, bound, value)) return false;
    if (bound.isLenient) this.lenient.set(bound, 'all');
    const isExempt = isSkipped(value, validation);
    for (const rule of rules) {
      if (isNested(rule) && !sectionWithin(field.type)) nested().checkNested(bound, this.context);
      if (!rule.constraintCls || (isExempt && rule.type !== 'isDefined')) continue;
      if (rule.validateIf && !this.#applies(rule, bound, owner)) continue;
      judge(owner, bound, (judged) => {
        if (!rule.each || !this.checks.checkItems(rule, bound, judged, value))
          this.checks.check(rule, bound, judged, value);
      });
    }
    return true;
  }

  /** Whether the rule's own `validateIf` holds. */
  #applies(rule: Rule, bound: BoundField, owner: BoundSection): boolean {
    bound.isLenient &&= false;
    const applies = holds(owner, bound, (object) => rule.validateIf?.(object, bound.value));
    const known = this.lenient.get(bound) ?? [];
    if (bound.isLenient && known !== 'all') this.lenient.set(bound, [...known, rule]);
    return applies;
  }

  /** Validates the other items of a list or map in which one could not be read. */
  #readableItems(bound: BoundField, owner: BoundSection): void {
    const { field, partial, problems } = bound;
    const unreadable = new Set(problems.map(({ keys }) => keys?.[0]));
    const rules = selectedRules(field.rules, this.context.options.validation);
    // A set drops repeated items, so a report could not say which item is meant.
    if (!partial || types.isSet(partial) || !passesGates(rules, owner, bound, partial)) return;
    for (const rule of rules) {
      if (!rule.each || !rule.constraintCls || rule.validateIf) continue;
      judge(owner, bound, (judged) =>
        this.checks.checkItems(rule, bound, judged, partial, unreadable),
      );
    }
  }

  #holds(
    requirement: Requirement,
    bound: BoundField,
    owner: BoundSection,
    { scope }: BoundConfig,
  ): boolean {
    const { source } = this.context;
    return holds(owner, bound, (object) =>
      requirement.holds(object, {
        profiles: source.profiles,
        variable(name) {
          const node = scalarsOf(scope, name).at(0)?.node;
          return node ? textOf(node) : source.env[name];
        },
      }),
    );
  }
}

function judge(
  { view, instance }: BoundSection,
  bound: BoundField,
  run: (owner: Owner) => void,
): void {
  if (view) view.judge(bound, (object) => run({ instance, object }));
  else run({ instance, object: instance });
}
