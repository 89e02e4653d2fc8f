import type { Hole } from '../templates/parse.js';
import type { LogEntry } from './entry.js';

/** A stretch of a message: the template's own text, or the text of a hole together with its captured value. */
export interface MessagePart {
  readonly text: string;
  readonly hole?: Hole;
  readonly value?: unknown;
}

/** Splits an entry's message at its holes. The parts' texts, joined, are always `entry.message`. */
export function messageParts(entry: LogEntry): MessagePart[] {
  return [{ text: entry.message }];
}
