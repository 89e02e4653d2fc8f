let hasBegun = false;

/** Runs any number of tasks from one listener, which is there only while there are tasks. */
function tasksOn(event: 'exit' | 'beforeExit' | 'uncaughtExceptionMonitor'): (task: () => void) => () => void {
  const tasks = new Set<() => void>();
  const run = (): void => {
    hasBegun ||= event === 'exit';
    for (const task of tasks) task();
  };
  return (task) => {
    // First at exit, since an application's listener that throws or exits again cuts off those after it.
    if (tasks.size === 0) (process as NodeJS.EventEmitter)[event === 'exit' ? 'prependListener' : 'on'](event, run);
    tasks.add(task);
    return () => {
      if (tasks.delete(task) && tasks.size === 0) process.off(event, run);
    };
  };
}

/** Whether the process is in its `exit` event, after which no later turn of the event loop comes. */
export function isExiting(): boolean {
  return hasBegun || (process as { _exiting?: boolean })._exiting === true;
}

/** Runs a synchronous task, which must not throw, when the process exits. Returns what cancels it. */
export const atExit: (task: () => void) => () => void = tasksOn('exit');

const atUncaughtError = tasksOn('uncaughtExceptionMonitor');

/** Like `atExit`, for a task that is harmless if the process lives on: Deno has no `exit` event after a crash. */
export function atExitOrCrash(task: () => void): () => void {
  const cancels = [atExit(task), ...('Deno' in globalThis ? [atUncaughtError(task)] : [])];
  return () => cancels.forEach((cancel) => cancel());
}

/** Runs a task, which must not throw, each time the process has nothing left to do. Returns what cancels it. */
export const beforeExit: (task: () => void) => () => void = tasksOn('beforeExit');
