import { code, text } from '../generators/markdown.js';
import type { Change } from './change.js';

/** The changes as Markdown, those that need action first. */
export function upgradeNotes(changes: readonly Change[]): string {
  const section = (title: string, isBreaking: boolean): string[] => {
    const lines = changes.filter(({ breaking }) => breaking === isBreaking).map(lineOf);
    return lines.length ? [`## ${title}`, lines.join('\n')] : [];
  };
  const sections = [
    ...section('Check before you deploy', true),
    ...section('No action needed', false),
  ];
  return ['# Configuration changes', ...(changes.length ? sections : ['None.'])].join('\n\n');
}

function lineOf({ variable, message, config, profiles }: Change): string {
  const where = [config, profiles && `only in ${profiles.join(', ')}`].filter(Boolean).join(', ');
  const subject = config === undefined ? `The option ${code(variable)}` : code(variable);
  return `- ${subject}${where ? ` (${text(where)})` : ''} ${text(message)}`;
}
