// Describes an entry point from its built declarations: what it exports, and every type those exports mention.
import { readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parseSync } from 'oxc-parser';
import { root } from './project.js';

const modules = new Map();
const nameOf = (node) => node.name ?? node.value;

/** A declaration file's own declarations by name, its imports and exports, and the files that it re-exports whole. */
function readModule(file) {
  if (modules.has(file)) return modules.get(file);
  const original = readFileSync(file, 'utf8');
  // Comments go, so that rewording one is no change to the API.
  const text = parseSync(file, original)
    .comments.reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), original)
    .replace(/^ *\r?\n/gm, '');
  const module = { declarations: new Map(), imports: new Map(), exports: new Map(), stars: [] };

  for (const statement of parseSync(file, text).program.body) {
    const from = statement.source?.value;
    if (statement.type === 'ExportAllDeclaration') {
      if (statement.exported) throw new Error(`${file}: "export * as" cannot be described yet`);
      module.stars.push(locate(file, from));
    }
    for (const { type, local, imported, exported, exportKind } of statement.specifiers ?? []) {
      const typeOnly = exportKind === 'type' || statement.exportKind === 'type';
      if (type === 'ExportSpecifier') module.exports.set(nameOf(exported), { from, name: nameOf(local), typeOnly });
      else module.imports.set(local.name, { from, name: imported ? nameOf(imported) : 'default' });
    }
    const node = statement.declaration ?? statement;
    const isDefault = statement.type === 'ExportDefaultDeclaration';
    if (isDefault && node.type === 'Identifier') module.exports.set('default', { name: node.name });
    for (const { id } of node.declarations ?? [node]) {
      const name = id?.name ?? (isDefault && node.type !== 'Identifier' ? 'default' : undefined);
      if (!name) continue;
      const source = text.slice(node.start, node.end).replace(/^declare /, '');
      module.declarations.set(name, [...(module.declarations.get(name) ?? []), { node, source }]);
      if (statement.declaration) module.exports.set(isDefault ? 'default' : name, { name });
    }
  }
  modules.set(file, module);
  return module;
}

function locate(file, specifier) {
  return resolve(dirname(file), specifier.replace(/\.js$/, '.d.ts'));
}

/** Every export of a file, as the file that exports it and how. */
function exportsOf(file) {
  const { exports, stars } = readModule(file);
  const own = [...exports].map(([name, target]) => [name, { file, ...target }]);
  return new Map([...stars.flatMap((star) => [...exportsOf(star)]), ...own]);
}

/** Follows a name to its declaration. A global, a type parameter or another package's type has none here. */
function follow({ file, from, name }) {
  if (from) {
    if (!from.startsWith('.')) return undefined;
    const target = exportsOf(locate(file, from)).get(name);
    if (!target) throw new Error(`${file} needs ${name}, which ${from} does not declare. Is it marked @internal?`);
    return follow(target);
  }
  const { declarations, imports } = readModule(file);
  if (declarations.has(name)) return { file, name, parts: declarations.get(name) };
  return imports.has(name) ? follow({ file, ...imports.get(name) }) : undefined;
}

function* mentions(node) {
  if (typeof node !== 'object' || node === null) return;
  const leftmost = (name) => name.name ?? leftmost(name.left ?? name.object ?? { name: '' });
  if (node.type === 'TSImportType' && node.qualifier) yield { from: node.source.value, name: leftmost(node.qualifier) };
  for (const name of [node.typeName, node.exprName, node.superClass, node.expression, node.computed && node.key]) {
    if (name) yield { name: leftmost(name) };
  }
  for (const child of Object.values(node)) yield* mentions(child);
}

/** @param {{ name: string, specifier?: string }} entryPoint */
export function describeApi({ name, specifier }) {
  const seen = new Set();
  const exported = [];
  const mentioned = [];
  const print = ({ parts }, prefix = '') => parts.map((part) => prefix + part.source).join('\n');

  const byName = (a, b) => (a.name < b.name ? -1 : Number(a.name > b.name));
  const queue = [];
  for (const [alias, target] of exportsOf(join(root, `dist/types/${name}.d.ts`))) {
    const found = follow(target);
    if (!found) throw new Error(`${specifier} exports ${alias}, which has no declaration in this package`);
    const isValue = found.parts.some(({ node }) => !/^TS(Interface|TypeAlias)/.test(node.type));
    const notes = [alias !== found.name && `// as ${alias}\n`, target.typeOnly && isValue && '// as a type only\n'];
    exported.push({ name: alias, text: notes.filter(Boolean).join('') + print(found, 'export ') });
    seen.add(found.parts);
    queue.push(found);
  }
  for (const { file, parts } of queue) {
    for (const mention of mentions(parts.map((part) => part.node))) {
      const found = follow({ file, ...mention });
      if (!found || seen.has(found.parts)) continue;
      seen.add(found.parts);
      queue.push(found);
      mentioned.push({ name: found.name, text: print(found) });
    }
  }

  const section = (title, items) => {
    const texts = items.toSorted(byName).map((item) => item.text);
    return texts.length === 0 ? '' : `\n## ${title}\n\n\`\`\`ts\n${texts.join('\n\n')}\n\`\`\`\n`;
  };
  return (
    `# ${specifier}\n\nThe public API, as written by \`npm run api\`.\n` +
    section('Exports', exported) +
    section('Mentioned by the exports, but not exported', mentioned)
  );
}

/** @param {{ name: string }} entryPoint */
export function snapshotPath({ name }) {
  return join(root, 'api', `${name.replaceAll('/', '-')}.md`);
}
