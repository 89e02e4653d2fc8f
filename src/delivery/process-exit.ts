const tasks = new Set<() => void>();
let hasBegun = false;

function runTasks(): void {
  hasBegun = true;
  for (const task of tasks) task();
}

/** Whether the process is in its `exit` event, after which no later turn of the event loop comes. */
export function isExiting(): boolean {
  return hasBegun || (process as { _exiting?: boolean })._exiting === true;
}

/** Runs a synchronous task, which must not throw, when the process exits. Returns what cancels it. */
export function atExit(task: () => void): () => void {
  if (tasks.size === 0) process.on('exit', runTasks);
  tasks.add(task);
  return () => {
    if (tasks.delete(task) && tasks.size === 0) process.off('exit', runTasks);
  };
}
