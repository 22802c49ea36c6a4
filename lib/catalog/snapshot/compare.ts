import { breaking, type Change, type Difference, harmless, lacking } from './change.js';
import { couldHold, type OldPaths } from './compare-conditions.js';
import { compareSetting, defaultInWords } from './compare-setting.js';
import type { Snapshot, StoredSetting } from './format.js';
import { NameIndex } from './names.js';

type Settings = readonly StoredSetting[];

/** Every change between two releases, with no profile and under each profile. */
export function compareSnapshots(old: Snapshot, now: Snapshot): Change[] {
  const common = compareSettings(old.settings, now.settings);
  const said = new Set(common.map((change) => JSON.stringify(change)));
  const byProfile = new Map<string, Change>();
  for (const profile of new Set([old, now].flatMap(({ profiles }) => Object.keys(profiles)))) {
    for (const change of compareSettings(under(profile, old), under(profile, now))) {
      const id = JSON.stringify(change);
      if (said.has(id)) continue;
      byProfile.set(id, { ...change, profiles: [...(byProfile.get(id)?.profiles ?? []), profile] });
    }
  }
  const option = (variable: string, difference: Difference): Change => ({
    ...difference,
    variable,
  });
  return [
    ...lacking(now.options, old.options).map((name) =>
      option(name, breaking('option', 'is now on')),
    ),
    ...lacking(old.options, now.options).map((name) =>
      option(name, harmless('option', 'is now off')),
    ),
    ...common,
    ...byProfile.values(),
  ];
}

function placeOf({ config, path }: StoredSetting): string {
  return `${config} ${path}`;
}

function under(profile: string, { settings, profiles }: Snapshot): Settings {
  const own = Object.hasOwn(profiles, profile) ? profiles[profile] : [];
  const replaced = new Set(own.map(placeOf));
  return [...settings.filter((setting) => !replaced.has(placeOf(setting))), ...own];
}

/** A deployment knows variables and not classes, so settings are paired by their names first. */
function compareSettings(olds: Settings, nows: Settings): Change[] {
  const index = new NameIndex(nows);
  const byPlace = new Map(nows.map((setting) => [placeOf(setting), setting]));
  const earlier = new Map(nows.map((setting) => [setting, new Set<StoredSetting>()]));
  const changes: Change[] = [];
  const add = ({ config, path }: StoredSetting, variable: string, found: Difference[]): void => {
    for (const difference of found) changes.push({ ...difference, variable, config, path });
  };

  for (const old of olds) {
    const heirs = new Set(old.names.flatMap((name) => index.settingsFor(name)));
    const samePlace = byPlace.get(placeOf(old));
    const heir = samePlace && (heirs.has(samePlace) || !heirs.size) ? samePlace : [...heirs].at(0);
    for (const each of heir ? heirs.add(heir) : []) earlier.get(each)?.add(old);
    const lost = old.names.filter((name) => !index.settingsFor(name).length);
    const [main] = old.names;
    const next = heir?.names[0].variable;
    if (!heir) {
      add(old, main.variable, [breaking('removed', 'is removed')]);
    } else if (lost.includes(main)) {
      add(old, main.variable, [breaking('renamed', `is renamed to ${next}, with no alias`)]);
    } else {
      for (const { variable } of lost) {
        add(old, variable, [breaking('removed', `is no longer read; set ${next}`)]);
      }
      const renamed = harmless('renamed', `is renamed to ${next}, and still works`);
      if (next !== main.variable) add(old, main.variable, [renamed]);
    }
  }

  const oldPaths = new Map(
    olds.flatMap((old) => startsOf(old.path).map((at) => [at, old] as const)),
  );
  for (const [now, before] of earlier) {
    add(
      now,
      now.names[0].variable,
      before.size ? mildest(before, now, oldPaths) : [added(now, oldPaths)],
    );
  }
  return changes;
}

/** Where several classes read one variable, a deployment has already satisfied all of them. */
function mildest(
  before: Iterable<StoredSetting>,
  now: StoredSetting,
  oldPaths: OldPaths,
): Difference[] {
  const weight = (all: Difference[]): number =>
    all.reduce((sum, each) => sum + (each.breaking ? 1000 : 1), 0);
  const candidates = [...before].map((old) => compareSetting(old, now, oldPaths));
  return candidates.sort((a, b) => weight(a) - weight(b))[0];
}

function startsOf(path: string): string[] {
  return path.split('.').map((_, at, levels) => levels.slice(0, at + 1).join('.'));
}

function added(now: StoredSetting, oldPaths: OldPaths): Difference {
  const { required, requiredWhen = [], type, description } = now;
  const need = requiredWhen.length
    ? `required when ${requiredWhen.join(', or when ')}`
    : required
      ? 'required'
      : `optional, with ${defaultInWords(now)}`;
  const message = `is new and ${need} (${type})${description ? `: ${description}` : ''}`;
  return (
    required || requiredWhen.some((when) => couldHold(when, now, oldPaths)) ? breaking : harmless
  )('added', message);
}
