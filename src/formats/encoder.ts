import type { LogEntry } from '../logger/entry.js';
import type { LineBuffer } from './line-buffer.js';

/** Appends one entry, with its final line break. */
export type Encoder = (entry: LogEntry, out: LineBuffer) => void;
