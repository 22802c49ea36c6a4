import { breaking, type Difference, harmless, lacking } from './change.js';
import type { StoredSetting, StoredSwitch } from './format.js';

/** The settings and sections of the earlier release, by path. */
export type OldPaths = ReadonlyMap<string, StoredSetting>;

/** How a condition decides in every earlier deployment, if it reads only settings that are new. */
function decision(condition: StoredSwitch | true | undefined, olds: OldPaths): boolean | undefined {
  if (typeof condition !== 'object') return undefined;
  return condition.reads.some((path) => olds.has(path)) ? undefined : condition.byDefault;
}

/** Whether a deployment of the earlier release may meet this condition of a setting. */
export function couldHold(when: string, now: StoredSetting, olds: OldPaths): boolean {
  if (decision(now.activeIf, olds) === false) return false;
  if (now.requiredWhen?.length === 1 && decision(now.requiredIf, olds) === false) return false;
  // No deployment can have used a section, or chosen a variant, that did not exist.
  const [, path, choice] = /^(\S+) is (?:used|"(.*)")$/.exec(when) ?? [];
  if (!path) return true;
  const old = olds.get(path);
  return choice === undefined ? Boolean(old) : (old?.rules?.choices?.includes(choice) ?? true);
}

export function compareNeed(old: StoredSetting, now: StoredSetting, olds: OldPaths): Difference[] {
  if (old.required && now.required) return [];
  if (now.required) return [breaking('required', 'is now required')];
  if (old.required) {
    const only = now.requiredWhen?.join(', or when ');
    return [harmless('optional', only ? `is required only when ${only}` : 'is now optional')];
  }
  const isSwitchedOn = (['requiredIf', 'activeIf'] as const).some(
    (key) => byDefault(old[key]) === false && byDefault(now[key]) === true,
  );
  if (isSwitchedOn && now.requiredWhen)
    return [breaking('required', 'is now required by default, as its condition now holds')];
  return [
    ...lacking(now.requiredWhen, old.requiredWhen).map((when) =>
      (couldHold(when, now, olds) ? breaking : harmless)(
        'required',
        `is now required when ${when}`,
      ),
    ),
    ...lacking(old.requiredWhen, now.requiredWhen).map((when) =>
      harmless('optional', `is no longer required when ${when}`),
    ),
  ];
}

/** A class that is switched off reads none of its settings. */
export function compareActivity(
  old: StoredSetting,
  now: StoredSetting,
  olds: OldPaths,
): Difference[] {
  const isLost = old.activeIf
    ? byDefault(old.activeIf) === true && byDefault(now.activeIf) === false
    : now.activeIf && decision(now.activeIf, olds) !== true;
  return isLost
    ? [breaking('removed', 'is not read while its class is off, which it may now be')]
    : [];
}

function byDefault(condition: StoredSwitch | true | undefined): boolean | undefined {
  return typeof condition === 'object' ? condition.byDefault : undefined;
}
