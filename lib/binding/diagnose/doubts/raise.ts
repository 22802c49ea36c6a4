import type { TreeNode } from '../../../layers/layer.js';
import { type Match, originOf, spellingOf } from '../../../layers/match.js';
import { variableName } from '../../../layers/names.js';
import type { BoundConfig, BoundField } from '../../../record/bound-field.js';
import { warnInOwnWords } from '../../../secrets/hide/own-words.js';
import type { BindContext } from '../../context.js';
import { warnOfAbsentDotenv } from '../absent-dotenv.js';
import { fieldSuggestions } from '../field-suggestions.js';
import { type Subject, subjectOf, subjectsOf } from './subject.js';
import { type Doubt, DOUBTS } from './table.js';

/** Of one kind, in one load. */
const MOST_WARNINGS = 20;

interface Suspects {
  readonly unusual: readonly BoundField[];
  readonly strays: readonly Match[];
  readonly fields: readonly BoundField[];
  readonly configs: readonly BoundConfig[];
}

type Warn = (doubt: Doubt, subject: Subject, advice: string) => void;

/** Asks the table about each suspect, and tells what it finds as a hint or a warning. */
export function raise({ unusual, strays, fields, configs }: Suspects, context: BindContext): void {
  const counts = new Map<Doubt, number>();
  const warn: Warn = (doubt, subject, advice) => {
    const count = (counts.get(doubt) ?? 0) + 1;
    counts.set(doubt, count);
    if (count > MOST_WARNINGS) return;
    const path = [...subject.bound.path, ...subject.keys].join('.');
    warnInOwnWords(context, `${path}: ${placeOf(subject.match)} ${doubt.says}; ${advice}`);
  };

  for (const bound of unusual) if (!bound.verbatim) judgeValues(bound, warn);
  if (strays.length) judgeNames(strays, fields, warn);
  for (const [{ says }, count] of counts) {
    if (count <= MOST_WARNINGS) continue;
    warnInOwnWords(
      context,
      `There are ${count - MOST_WARNINGS} more settings, each of which ${says}`,
    );
  }
  warnOfAbsentDotenv(unusual, configs, context.source);
}

function firstDoubt(about: Doubt['about'], subject: Subject): Doubt | undefined {
  return DOUBTS.find((doubt) => doubt.about === about && doubt.test(subject));
}

function judgeValues(bound: BoundField, warn: Warn): void {
  // The fields inside a section are judged one by one.
  if (bound.sections.length) return;
  const nodeOf = ({ match = bound.source }: { match?: Match }): TreeNode | undefined => match?.node;
  const failing = new Set(bound.problems.map(nodeOf));
  const hints = new Map<TreeNode | undefined, string>();
  const doubted = new Set<TreeNode | undefined>();
  for (const subject of subjectsOf(bound)) {
    const doubt = firstDoubt('value', subject);
    if (!doubt) continue;
    const { node, embedded, parent } = subject.match;
    if (failing.has(node)) hints.set(node, `the value ${doubt.says}; ${doubt.advice}`);
    // A doubt about a list's text is not told again for its items.
    else if (!(embedded && doubted.has(parent?.node)))
      warn(doubt, subject, `${doubt.advice}. If it is meant, mark the field @Verbatim()`);
    doubted.add(node);
  }
  if (!hints.size) return;
  bound.problems = bound.problems.map((problem) => ({
    ...problem,
    hint: hints.get(nodeOf(problem)) ?? problem.hint,
  }));
}

function judgeNames(strays: readonly Match[], fields: readonly BoundField[], warn: Warn): void {
  const suggestions = fieldSuggestions(fields);
  for (const match of strays) {
    const { node, layer } = match;
    const meant = suggestions.closestTo(node.key.replace(/\s/g, ''));
    if (!meant || meant.bound.verbatim) continue;
    const { bound, levels } = meant;
    // Beside the right name, a similar one is another program's variable.
    if (bound.source?.layer === layer && !bound.sections.length) continue;
    const subject = subjectOf(
      bound,
      match,
      '',
      bound.field.type,
      levels.slice(bound.levels.length),
    );
    const doubt = firstDoubt('name', subject);
    if (!doubt) continue;
    const advice = `did you mean ${variableName(levels, layer.traits.variables)}? If so, ${doubt.advice}`;
    if (!bound.problems.some(({ missing }) => missing)) warn(doubt, subject, advice);
    const hint = `${placeOf(match)} ${doubt.says}; ${advice}`;
    bound.problems = bound.problems.map((each) => (each.missing ? { ...each, hint } : each));
  }
}

/** A name with a space is put in quotes, which show where it ends. */
function placeOf(match: Match): string {
  const name = spellingOf(match);
  return `${/\s/.test(name) ? `"${name}"` : name} in ${originOf(match)}`;
}
