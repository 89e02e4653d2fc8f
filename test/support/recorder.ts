import { type LogEntry, LoggerManager, type LoggerManagerOptions } from '../../src/core.js';

/**
 * A manager of its own, whose one provider keeps every entry, at every level unless the options say otherwise.
 * With `boot`, the provider waits for `start()`, so that what is logged before then is held and replayed.
 */
export function record({ boot = false, ...options }: LoggerManagerOptions & { boot?: boolean } = {}) {
  const entries: LogEntry[] = [];
  const errors: Error[] = [];
  const manager = new LoggerManager({ minimumLevel: 0, onError: (error) => void errors.push(error), ...options });
  const start = () =>
    manager.addProviders({ alias: 'Recorder', createWriter: () => ({ write: (entry) => void entries.push(entry) }) });
  if (!boot) start();
  return { manager, log: manager.getLogger('Test'), entries, errors, start };
}
