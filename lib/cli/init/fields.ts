import { flatten } from '../../layers/names.js';
import { choicesIn, descriptionOf, sampleIn } from './comments.js';
import { type FieldType, textType, typeOf } from './field-type.js';
import { looksRandom, Secrets } from './secrets.js';
import type { Variable, Warn } from './variables.js';

const PLACEHOLDER =
  /^(<.*>|\[[a-z][\w -]*\]|\{\{.*\}\}|\*{3,}|\.{3}|todo|tbd)$|<[\w -]+>|\bx{3,}\b|(^|[^a-z])(your[-_ .]|(change|replace)[-_ ]?(me|with|this|it))/i;
/** Switches that a developer's file turns on, and that must not be on where nothing sets them. */
const DEVELOPMENT_SWITCH = /(^|_)(SYNC|SYNCHRONIZE|DROP|SEED|DEBUG|INSECURE|MOCK|BYPASS)(_|$)/i;

/** All that one variable tells of the field that will read it. */
export interface Setting {
  readonly variable: string;
  readonly description: string;
  readonly isSecret: boolean;
  readonly type: FieldType;
  /** Only with `default` may the type's value be written. */
  readonly presence: 'default' | 'required' | 'optional';
}

export function settingsOf(variables: readonly Variable[], warn: Warn): Setting[] {
  const secrets = new Secrets(variables);
  const sections = new Set(variables.flatMap(({ name }) => sectionsAbove(name)));
  const byLetters = new Map<string, Setting>();
  for (const variable of variables) {
    const letters = flatten(variable.name);
    const setting = settingOf(variable, secrets, sections.has(letters));
    const twin = byLetters.get(letters);
    if (twin && variable.disabledValue === undefined) {
      const cause = `sets ${variable.name}, which is another spelling of ${twin.variable}`;
      warn(`${cause}; they share one field, so rename one if they differ`, variable.line);
    }
    const isSecret = setting.isSecret || Boolean(twin?.isSecret);
    byLetters.set(
      letters,
      twin ? { ...twin, isSecret, type: textType(''), presence: 'optional' } : setting,
    );
  }
  return [...byLetters.values()];
}

/** `a` and `ab` for `A_B_C`. */
function sectionsAbove(name: string): string[] {
  return Array.from(name.matchAll(/[_.]+(?=[^_.])/g), ({ index }) => flatten(name.slice(0, index)));
}

function settingOf(variable: Variable, secrets: Secrets, isSection: boolean): Setting {
  const { name, value, written, disabledValue } = variable;
  const description = secrets.mask(descriptionOf(variable));
  const isSecret = secrets.has(name);
  const isSet = disabledValue === undefined && value.trim() !== '';
  const isPlaceholder = PLACEHOLDER.test(value);
  const isWithheld =
    isSecret ||
    isPlaceholder ||
    written.includes('${') ||
    looksRandom(value) ||
    secrets.areIn(value);

  const sample = value || sampleIn(description);
  const guessed =
    isSecret || (isPlaceholder && isSet)
      ? textType('')
      : typeOf(name, isPlaceholder ? '' : sample, choicesIn(description, value));
  // A list `HOSTS` would take `HOSTS_1` for one of its items.
  const type = isSection && guessed.annotation === 'string[]' ? textType(value) : guessed;
  const presence = !isSet ? 'optional' : isWithheld ? 'required' : 'default';
  const staysOff = type.value === true && DEVELOPMENT_SWITCH.test(name);
  const safeType = staysOff ? { ...type, value: false } : type;
  return { variable: name, description, isSecret, type: safeType, presence };
}
