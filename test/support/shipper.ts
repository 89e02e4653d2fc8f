import { onTestFinished } from 'vitest';
import { type ILoggerProvider, LoggerManager } from '../../src/core.js';

/** A manager with one provider, closed when the test ends. `errors` holds what was reported. */
export function shipper(provider: ILoggerProvider) {
  const errors: string[] = [];
  const manager = new LoggerManager({ onError: (error) => void errors.push(error.message) });
  manager.addProviders(provider);
  onTestFinished(async () => {
    await manager.close({ timeout: 50 });
  });
  return { manager, errors, log: manager.getLogger('Shop'), flush: () => manager.flush({ timeout: 30_000 }) };
}
