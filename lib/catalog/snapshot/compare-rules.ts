import { limitInWords } from '../field-rules.js';
import { breaking, type Difference, harmless, lacking } from './change.js';
import type { StoredRules } from './format.js';

type Limits = NonNullable<StoredRules['limits']>;

/** Each bound, with its exclusive twin and the direction in which it tightens. */
const BOUNDS = [
  { names: ['minimum', 'exclusiveMinimum'], sign: 1 },
  { names: ['maximum', 'exclusiveMaximum'], sign: -1 },
  { names: ['minLength'], sign: 1 },
  { names: ['maxLength'], sign: -1 },
  { names: ['minItems'], sign: 1 },
  { names: ['maxItems'], sign: -1 },
];

export function compareRules(old: StoredRules = {}, now: StoredRules = {}): Difference[] {
  const items = old.each || now.each ? compareRules(old.each, now.each) : [];
  return [
    ...compareChoices(old, now),
    ...lacking(old.forms, now.forms ?? old.forms).map((form) =>
      breaking('tighter', `no longer takes ${form}`),
    ),
    ...lacking(now.forms, old.forms ?? now.forms).map((form) =>
      harmless('looser', `also takes ${form}`),
    ),
    ...compareLimits(old.limits, now.limits),
    // Nothing tells whether other arguments accept more or less, so a changed check is a new one.
    ...lacking(now.checks, old.checks).map((check) =>
      breaking('tighter', `must now pass ${check}`),
    ),
    ...lacking(old.checks, now.checks).map((check) => harmless('looser', `need not pass ${check}`)),
    ...items.map((each) => ({ ...each, message: `${each.message} (each item)` })),
  ];
}

function compareChoices(old: StoredRules, now: StoredRules): Difference[] {
  if (old.choices && now.choices) {
    const [lost, won] = [lacking(old.choices, now.choices), lacking(now.choices, old.choices)];
    return [
      ...(lost.length ? [breaking('tighter', `no longer takes: ${lost.join(', ')}`)] : []),
      ...(won.length ? [harmless('looser', `also takes: ${won.join(', ')}`)] : []),
    ];
  }
  const [before, after] = [old, now].map((r) => r.choices?.length ?? r.choiceCount ?? Infinity);
  if (after === before) return [];
  if (after > before) return [harmless('looser', 'takes more values')];
  const message = now.choices
    ? `must now be one of: ${now.choices.join(', ')}`
    : 'has fewer choices';
  return [breaking('tighter', message)];
}

function compareLimits(old: Limits = {}, now: Limits = {}): Difference[] {
  const differences: Difference[] = [];
  const note = (isTighter: boolean, before?: string, after?: string): void => {
    const [was, is] = [
      before && limitInWords(before, old[before]),
      after && limitInWords(after, now[after]),
    ];
    const message = is
      ? `has the limit "${is}"${was ? `, which was "${was}"` : ''}`
      : `lost the limit "${was}"`;
    differences.push(isTighter ? breaking('tighter', message) : harmless('looser', message));
  };

  for (const { names, sign } of BOUNDS) {
    // The exclusive name comes last, and is the tighter of two equal bounds.
    const tightest = (limits: Limits): string | undefined =>
      names
        .filter((name) => name in limits)
        .sort((a, b) => sign * (limits[a] - limits[b]))
        .at(-1);
    const [before, after] = [tightest(old), tightest(now)];
    if (before && after) {
      const step =
        sign * (now[after] - old[before]) || names.indexOf(after) - names.indexOf(before);
      if (step) note(step > 0, before, after);
    } else if (before ?? after) {
      note(Boolean(after), before, after);
    }
  }
  if (old.multipleOf !== now.multipleOf) {
    const nameIn = (limits: Limits): string | undefined =>
      limits.multipleOf ? 'multipleOf' : undefined;
    note(
      Boolean(now.multipleOf) && old.multipleOf % now.multipleOf !== 0,
      nameIn(old),
      nameIn(now),
    );
  }
  return differences;
}
