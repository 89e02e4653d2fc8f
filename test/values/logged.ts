import { expect } from 'vitest';
import { LoggerManager, type LoggerManagerOptions, type LogEntry } from '../../src/core.js';

/**
 * The entry of one call, made as JavaScript may make it. It fails unless exactly one is written and nothing reported.
 * With `later`, the call is held at boot and replayed once those options are in force.
 */
export function logged(args: unknown[], options?: LoggerManagerOptions, later?: LoggerManagerOptions): LogEntry {
  const seen: unknown[] = [];
  const keep = (item: unknown) => void seen.push(item);
  const manager = new LoggerManager({ ...options, onError: keep });
  const call = () => Reflect.apply(manager.getLogger('Test').info, undefined, args);
  if (later) {
    call();
    manager.configure(later);
  }
  manager.addProviders({ alias: 'Recorder', createWriter: () => ({ write: keep }) });
  if (!later) call();
  expect(seen.map((item) => (item instanceof Error ? item.message : 'an entry'))).toEqual(['an entry']);
  return seen[0] as LogEntry;
}

/** A value as an entry's data holds it. */
export function captured(value: unknown, options?: LoggerManagerOptions): any {
  return logged(['{Value}', value], options).data.Value;
}

export const CUT = '…[truncated]';
