import { type MemberNode, parse, type ValueNode } from '@humanwhocodes/momoa';
import { LoggingConfigError } from './config-error.js';
import { extendPath, isLoggingKey, keyName, MAX_DEPTH, type Setting, TOO_DEEP } from './setting.js';
import type { SettingsText } from './settings-file.js';

/** The index of the last character of the string or comment that starts at `start`; -1 if it is not closed. */
function endOfText(text: string, start: number): number {
  if (text.startsWith('//', start)) return text.indexOf('\n', start);
  if (text.startsWith('/*', start)) {
    const end = text.indexOf('*/', start + 2);
    return end < 0 ? -1 : end + 1;
  }
  for (let index = start + 1; index < text.length && text[index] !== '\n'; index++) {
    if (text[index] === '"') return index;
    if (text[index] === '\\') index++;
  }
  return -1;
}

/**
 * Says whether the text holds more than comments, and refuses what the parser handles badly: it recurses without a
 * limit, and lets a string run over lines, so that a missing quote is blamed on a later one.
 */
function survey(text: string, label: string): boolean {
  const refuse = (index: number, problem: string): Error =>
    new LoggingConfigError(`${label}:${text.slice(0, index).split('\n').length}`, problem);
  const marks = /\/[/*]|[^ \t\n]/g;
  let depth = 0;
  let hasContent = false;
  for (let match = marks.exec(text); match; match = marks.exec(text)) {
    const [mark] = match;
    const isComment = mark.length === 2;
    hasContent ||= !isComment;
    if (isComment || mark === '"') {
      const end = endOfText(text, match.index);
      if (end < 0) throw refuse(match.index, `not valid JSON: a ${isComment ? 'comment' : 'string'} is not closed`);
      marks.lastIndex = end + 1;
    } else if (mark === '{' || mark === '[') {
      if (++depth > MAX_DEPTH) throw refuse(match.index, TOO_DEEP);
    } else if (mark === '}' || mark === ']') {
      depth--;
    }
  }
  if (depth > 0) throw refuse(text.trimEnd().length, 'not valid JSON: the file ends before every { and [ is closed');
  return hasContent;
}

/** The parser's own message quotes the file, which may hold a secret, so only its position is used. */
function parseDocument(text: string, label: string): ValueNode {
  try {
    return parse(text, { mode: 'jsonc', allowTrailingCommas: true }).body;
  } catch (error) {
    const { line = 1, column = 1 } = error as { line?: number; column?: number };
    const near =
      text
        .split('\n', line)
        .at(-1)
        ?.slice(Math.max(0, column - 2), column + 1) ?? '';
    let hint = 'look for text outside double quotes, or a missing comma or colon';
    if (near.includes('\\')) hint = 'write a backslash in a string as \\\\';
    else if (/[^\t -~]/.test(near)) hint = 'retype the curly quote, special space or other unusual character there';
    throw new LoggingConfigError(`${label}:${line}`, `not valid JSON at column ${column}; ${hint}`);
  }
}

function nameOf({ name }: MemberNode): string {
  return name.type === 'String' ? name.value : name.name;
}

/** The Logging settings of JSON with comments. Other sections need only be well-formed. */
export function settingsFromJson(file: SettingsText, label: string): Setting[] {
  const text = `${file.text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n')}\n`;
  if (text.includes('\0')) throw new LoggingConfigError(label, 'the file must be text in UTF-8 or UTF-16');
  if (!survey(text, label)) return [];
  const root = parseDocument(text, label);
  if (root.type !== 'Object') {
    throw new LoggingConfigError(`${label}:${root.loc.start.line}`, 'the file must hold an object: { "Logging": ... }');
  }
  const settings: Setting[] = [];

  function visit(parent: readonly string[], key: string, node: ValueNode, listed: boolean): void {
    const origin = `${label}:${node.loc.start.line}`;
    const path = extendPath(parent, key, origin);
    if (node.type === 'Object') {
      for (const member of node.members) visit(path, nameOf(member), member.value, listed);
    } else if (node.type === 'Array' && node.elements.length > 0) {
      for (const [index, element] of node.elements.entries()) visit(path, String(index), element.value, true);
    } else if (node.type === 'Array' || node.type === 'Null') {
      settings.push({ path, value: '', origin });
    } else {
      // A number is kept as it was written, since the option may be text: a version 1.10, or a long id.
      const value = node.type === 'String' ? node.value : text.slice(node.loc.start.offset, node.loc.end.offset);
      if (file.lossy && [...path, value].some((part) => part.includes('\uFFFD'))) {
        throw new LoggingConfigError(origin, `${keyName(path)} is not valid UTF-8; save the file as UTF-8 or UTF-16`);
      }
      settings.push({ path, value, origin, listed });
    }
  }

  for (const member of root.members) {
    if (isLoggingKey(nameOf(member))) visit([], nameOf(member), member.value, false);
  }
  return settings;
}
