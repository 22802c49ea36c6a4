import { types } from 'node:util';
import { isPlainObject } from '../../layers/plain-tree.js';
import { gateOf, type Rule } from '../../schema/class-validator.js';
import type { FieldDescription } from '../../schema/description.js';
import { displayValue } from '../../secrets/hide/display.js';
import type { Catalog } from '../catalog.js';
import { isSaidByTypeOrLimits, itemOf, limitsOf } from '../field-rules.js';
import { type Outline, rowsOf } from '../outline.js';
import { FORMAT, type Snapshot, type StoredRules, type StoredSetting, VERSION } from './format.js';

/**
 * The settings as stable data with no secret in it.
 *
 * @param byProfile the catalog under each profile that any class or default names
 */
export function takeSnapshot(plain: Catalog, byProfile: ReadonlyMap<string, Catalog>): Snapshot {
  const settings = settingsOf(plain);
  const known = new Set(settings.map((setting) => JSON.stringify(setting)));
  const profiles = [...byProfile]
    .map(([name, catalog]) => {
      const own = settingsOf(catalog).filter((setting) => !known.has(JSON.stringify(setting)));
      return [name, own] as const;
    })
    .filter(([, own]) => own.length)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    format: FORMAT,
    version: VERSION,
    options: plain.strictOptions,
    settings,
    profiles: Object.fromEntries(profiles),
  };
}

function settingsOf({ entries }: Catalog): StoredSetting[] {
  return entries.flatMap(({ fields }) => rowsOf(fields).map(toStored));
}

function toStored({ field, setting, names, fileVariable, checkedWhen }: Outline): StoredSetting {
  const file = fileVariable ? [{ variable: fileVariable, key: `${names[0].key}File` }] : [];
  return {
    config: setting.config,
    path: setting.path,
    names: [...names, ...file],
    type: setting.type,
    reading: unlessEmpty(readingOf(field)),
    default: setting.default,
    computed: setting.computed || undefined,
    required: setting.required,
    requiredWhen: unlessEmpty(setting.requiredWhen),
    secret: setting.secret || undefined,
    rules: rulesOf(field, setting.secret),
    checkedWhen: unlessEmpty(checkedWhen),
    description: setting.description,
  };
}

function unlessEmpty<T extends object>(value: T): T | undefined {
  return Object.values(value).some((part) => part !== undefined) ? value : undefined;
}

function readingOf(field: FieldDescription): string[] {
  const { type, transformers } = field;
  const scalar = itemOf(field)?.type ?? type;
  return [
    scalar.kind === 'duration' && `in ${scalar.unit ?? 'ms'}`,
    type.kind === 'list' && `split at ${String(type.separator)}`,
    transformers.length > 0 && 'through a @Transform',
  ].filter((part) => typeof part === 'string');
}

function rulesOf(field: FieldDescription, isSecret: boolean): StoredRules | undefined {
  const { type, jsonSchema } = field;
  const { pattern, ...limits } = limitsOf(field);
  const choices = type.kind === 'enum' ? type.values.map(String) : undefined;
  const item = itemOf(field);
  const checks = [
    jsonSchema?.format && `format ${String(jsonSchema.format)}`,
    pattern && (isSecret ? 'matches' : `matches /${String(pattern)}/`),
    ...field.rules.map((rule) => checkOf(rule, type.kind, isSecret)),
  ].filter((check) => typeof check === 'string');
  return unlessEmpty({
    choices: isSecret ? undefined : choices,
    choiceCount: isSecret ? choices?.length : undefined,
    limits: unlessEmpty(limits as Record<string, number>),
    checks: unlessEmpty([...new Set(checks)].sort()),
    each: item && rulesOf(item, isSecret),
  });
}

function checkOf(rule: Rule, kind: string, isSecret: boolean): string | undefined {
  const { constraintCls, constraints = [], each } = rule;
  if (!constraintCls || each || gateOf(rule)) return undefined;
  const name = rule.name || constraintCls.name;
  const given = constraints.map((part) => argumentOf(part, isSecret));
  const text = given.some((part) => part !== undefined) ? JSON.stringify(given).slice(1, -1) : '';
  const hasChoices = name === 'isIn' || name === 'isEnum';
  const saysMore = hasChoices ? kind !== 'enum' : name === 'isNumber' && text !== '';
  if (isSaidByTypeOrLimits(rule) && !saysMore) return undefined;
  return `${name} ${text.replace(/(,null)+$/, '')}`.trim();
}

/** Dates and functions are left out as unstable, and a secret's texts as they may be the secret. */
function argumentOf(given: unknown, isSecret: boolean, isOption = false): unknown {
  if (typeof given === 'boolean') return given;
  if (typeof given === 'number') return isSecret && !isOption ? undefined : given;
  if (typeof given === 'string' || types.isRegExp(given)) {
    return isSecret ? undefined : displayValue(String(given));
  }
  if (Array.isArray(given)) return unlessEmpty(given.map((part) => argumentOf(part, isSecret)));
  if (!isPlainObject(given)) return undefined;
  const keys = Object.keys(given).sort();
  return unlessEmpty(
    Object.fromEntries(keys.map((k) => [k, argumentOf(given[k], isSecret, true)])),
  );
}
