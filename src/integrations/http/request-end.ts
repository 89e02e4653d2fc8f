import type { IncomingMessage, ServerResponse } from 'node:http';

/** The unfinished requests of each connection. One listener serves them all, however many are pipelined. */
const unfinished = new WeakMap<object, Set<() => void>>();

function unfinishedOn(socket: IncomingMessage['socket']): Set<() => void> {
  const known = unfinished.get(socket);
  if (known) return known;
  const aborts = new Set<() => void>();
  unfinished.set(socket, aborts);
  socket.once('close', () => aborts.forEach((abort) => abort()));
  return aborts;
}

/** Calls `listener` exactly once: when the response has been sent, or when it no longer can be. */
export function onRequestEnd(
  request: IncomingMessage,
  response: ServerResponse,
  listener: (aborted: boolean) => void,
): void {
  const { socket } = request;
  const isHttp2 = request.httpVersionMajor === 2;
  // An earlier middleware may have taken so long that all is over.
  if (response.writableFinished || socket.destroyed) {
    const aborted = !response.writableEnded;
    return queueMicrotask(() => listener(aborted));
  }

  // A pipelined response that still waits for its turn gets no event when the connection closes.
  const aborts = isHttp2 ? undefined : unfinishedOn(socket);
  let hasEnded = false;
  const end = (aborted: boolean): void => {
    if (hasEnded) return;
    hasEnded = true;
    aborts?.delete(abort);
    listener(aborted);
  };
  const abort = (): void => end(true);
  aborts?.add(abort);
  // Node also emits `finish` for a body that was cut off. This goes first, before Node closes a spent connection.
  response.prependListener('finish', () => end(isHttp2 ? request.aborted : socket.destroyed || !!socket.errored));
  response.on('close', abort);
}
