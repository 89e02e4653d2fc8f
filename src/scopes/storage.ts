import { createFrame, type Frame, type FrameContent, openFrame } from './frame.js';
import { shared } from './shared.js';

/** The part of AsyncLocalStorage that scopes use. */
interface Storage {
  getStore(): Frame | undefined;
  run<R>(frame: Frame, body: () => R): R;
  enterWith(frame: Frame | undefined): void;
}

/** Where there is no AsyncLocalStorage, as in a browser, a scope lasts for its synchronous part. */
function synchronousStorage(): Storage {
  let current: Frame | undefined;
  return {
    getStore: () => current,
    run(frame, body) {
      const outer = current;
      current = frame;
      try {
        return body();
      } finally {
        current = outer;
      }
    },
    enterWith(frame) {
      current = frame;
      queueMicrotask(() => {
        current = undefined;
      });
    },
  };
}

// Made at the first scope, so that a program without scopes pays nothing for async tracking.
const holder = shared('scopes', (): { storage: Storage | undefined } => ({ storage: undefined }));

function storage(): Storage {
  if (!holder.storage) {
    const hooks = globalThis.process?.getBuiltinModule?.('node:async_hooks');
    holder.storage = hooks ? new hooks.AsyncLocalStorage<Frame | undefined>() : synchronousStorage();
  }
  return holder.storage;
}

export function currentScope(): Frame | undefined {
  return holder.storage?.getStore();
}

export function runInScope<R>(frame: Frame, body: () => R): R {
  return storage().run(frame, body);
}

/** Opens a scope for the rest of the caller, and returns what ends it everywhere. */
export function enterScope(content: FrameContent): () => void {
  const frame = createFrame(currentScope(), content, { mutable: true });
  storage().enterWith(frame);
  return () => {
    frame.content = undefined;
    frame.revision++;
    if (currentScope() === frame) storage().enterWith(openFrame(frame));
  };
}
