import { errorCode } from './descriptor.js';

/** Whether a process of this id exists here, whoever owns it. */
export function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks.
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}
