import type { ILoggerProvider, ILogWriter, LogEntry } from '../../src/core.js';

/** A provider that keeps its entries, and notes each call of `flush` and `close`. */
export function collector(alias = 'Collector') {
  const entries: LogEntry[] = [];
  const calls: string[] = [];
  return {
    alias,
    entries,
    calls,
    messages: () => entries.map((entry) => entry.message),
    createWriter: () => ({ write: (entry: LogEntry) => void entries.push(entry) }),
    flush: () => void calls.push('flush'),
    close: () => void calls.push('close'),
  };
}

export function writing(alias: string, write: ILogWriter['write']): ILoggerProvider {
  return { alias, createWriter: () => ({ write }) };
}

export const never = () => new Promise<void>(() => {});

export function broken(): never {
  throw new Error('broken');
}
