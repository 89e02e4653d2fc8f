import { connect, type Socket } from 'node:net';
import type { EventSelection } from '../providers/event-source/selection.js';
import {
  folderProblem,
  pidsIn,
  removeStaleSockets,
  socketFolders,
  socketPath,
} from '../providers/event-source/attach/socket-folder.js';
import { isRecord, reasonOf } from '../values/kinds.js';

const LONGEST_LINE = 64 * 1024 * 1024;

/** The socket of each process that has one, by id, and why any folder was passed over. Stale sockets are removed. */
export async function findSockets(): Promise<{ sockets: Map<number, string>; problems: string[] }> {
  const sockets = new Map<number, string>();
  const problems: string[] = [];
  for (const folder of socketFolders()) {
    try {
      const problem = folderProblem(folder);
      if (problem) throw new Error(problem);
      await removeStaleSockets(folder);
      for (const pid of pidsIn(folder)) if (!sockets.has(pid)) sockets.set(pid, socketPath(folder, pid));
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') problems.push(reasonOf(error));
    }
  }
  return { sockets, problems };
}

/** Connects and asks. With no selection, the process only says what it is. */
export function request(path: string, listen: readonly EventSelection[]): Socket {
  const socket = connect(path);
  socket.write(`${JSON.stringify({ version: 1, listen })}\n`);
  return socket;
}

function parseMessage(line: string): Record<string, unknown> {
  try {
    const message: unknown = JSON.parse(line);
    if (isRecord(message)) return message;
  } catch {
    // Told below, without the text.
  }
  throw new Error('the process sent something that is not a message');
}

/** The messages of each read. The socket is read only as fast as they are taken, and a last torn line is left out. */
export async function* messagesFrom(socket: Socket): AsyncGenerator<Record<string, unknown>[]> {
  let rest = '';
  for await (const text of socket.setEncoding('utf8') as AsyncIterable<string>) {
    const lines = text.split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    if (rest.length > LONGEST_LINE) throw new Error('the process sent a line of over 64 MiB');
    if (lines.length > 0) yield lines.map(parseMessage);
  }
}
