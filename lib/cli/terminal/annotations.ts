// GitHub Actions turns lines of the form `::error file=F,line=N::text` into annotations.
import { existsSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { escapeControls } from '../../report/text.js';
import type { Verdict } from '../deployment/verdict.js';
import type { Job, Outcome } from '../worker/protocol.js';
import { oneLine } from './format-verdict.js';

/** Under `--format github`, adds an annotation for each issue and each warning. */
export function withAnnotations(outcome: Outcome, verdict: Verdict, job: Job): Outcome {
  if (!job.annotates) return outcome;
  const annotate = (level: string, title: string, text: string, origin?: string): string => {
    // What has no line of its own, such as a variable that is not set, goes to the container's.
    const place = placeOf(origin, job) ?? placeOf(verdict.facts?.origin, job);
    const properties = Object.entries({ ...place, title }).map(
      ([name, value]) => `${name}=${escaped(value).replaceAll(':', '%3A').replaceAll(',', '%2C')}`,
    );
    return `::${level} ${properties.join(',')}::${escaped(withoutCommands(text))}`;
  };
  const annotations = [
    ...verdict.issues.map((each) =>
      // `--fail-on-warnings` makes an issue of a warning, which has its place in its text.
      annotate(
        'error',
        'Invalid configuration',
        oneLine(each),
        each.origin === 'warning' ? originIn(each.message) : each.origin,
      ),
    ),
    ...verdict.unverified.map((each) =>
      annotate('warning', 'Unverified configuration', oneLine(each), each.origin),
    ),
    ...verdict.warnings.map((text) => annotate('warning', 'Configuration', text, originIn(text))),
  ];
  const { result, notes, report } = outcome;
  return {
    ...outcome,
    result: [...(result === undefined ? [] : [withoutCommands(result)]), ...annotations].join('\n'),
    notes: notes?.map(withoutCommands),
    report: report && withoutCommands(report),
  };
}

/** Keeps text from being a command. The runner also obeys the older `##[name]`, anywhere in a line. */
export function withoutCommands(text: string): string {
  return text.replaceAll('##[', '##\\[').replace(/^([^\S\n]*)::/gm, '$1\\::');
}

function originIn(warning: string): string | undefined {
  return /(?<!\S)\S+:\d+/.exec(warning)?.[0];
}

function placeOf(
  origin: string | undefined,
  { shellFolder, cwd = shellFolder, workspace = shellFolder }: Job,
): Record<string, string> | undefined {
  if (!origin) return undefined;
  // A mounted file's origin ends in the line of the manifest that holds it.
  const inManifest = / \((.+:\d+)\)$/.exec(origin)?.[1];
  const [, name, line] = /^(.*?)(?::(\d+))?$/s.exec(inManifest ?? origin) ?? [];
  const path = [shellFolder, cwd]
    .map((folder) => resolve(folder, name))
    .find((each) => existsSync(each));
  if (!path) return undefined;
  // The runner counts paths from the repository, wherever the step works.
  const file = relative(workspace, path).replaceAll(sep, '/');
  return line ? { file, line } : { file };
}

function escaped(text: string): string {
  return escapeControls(text).replaceAll('%', '%25');
}
