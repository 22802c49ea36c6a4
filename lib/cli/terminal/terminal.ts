import { widthOf } from '../../report/text.js';

/** What the reader of a stream can show. */
export interface Terminal {
  /** Absent for a pipe, where lines stay whole. */
  readonly width?: number;
  readonly hasColour: boolean;
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

export function terminalOf(stream: NodeJS.WriteStream): Terminal {
  const width = widthOf(stream);
  return {
    width: Number.isFinite(width) ? width : undefined,
    hasColour: Boolean(stream.isTTY) && !process.env.NO_COLOR && process.env.TERM !== 'dumb',
  };
}

export function paint(text: string, style: keyof typeof STYLES, { hasColour }: Terminal): string {
  return hasColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
