import type { Node } from '@vscode/tree-sitter-wasm';
import {
  definitionOf,
  lineOf,
  present,
  useOf,
  type Definition,
  type Import,
  type Syntax,
} from './syntax.js';

export function readPython(root: Node): Syntax {
  const find = (...types: string[]): Node[] => present(root.descendantsOfType(types));
  return {
    about: docstringOf(root),
    definitions: definitionsIn(root, ''),
    imports: find('import_statement', 'import_from_statement').flatMap(importsIn),
    uses: [
      ...find('call').flatMap((call) => useOf('calls', call.childForFieldName('function'))),
      ...find('class_definition').flatMap((node) =>
        present(node.childForFieldName('superclasses')?.namedChildren ?? []).flatMap((base) =>
          useOf('extends', base),
        ),
      ),
    ],
  };
}

/** A module's functions and classes, and those classes' methods. */
function definitionsIn(block: Node, owner: string): Definition[] {
  return present(block.namedChildren).flatMap((statement) => {
    const node =
      statement.type === 'decorated_definition'
        ? statement.childForFieldName('definition')
        : statement;
    const body = node?.type.endsWith('_definition') ? node.childForFieldName('body') : undefined;
    if (!node || !body) return [];
    const name = `${owner}${node.childForFieldName('name')?.text}`;
    return [
      definitionOf(name, node, body, docstringOf(body)),
      ...(node.type === 'class_definition' && owner === '' ? definitionsIn(body, `${name}.`) : []),
    ];
  });
}

function docstringOf(block: Node): string {
  const first = present(block.namedChildren).find(({ type }) => type !== 'comment');
  const string = first?.type === 'expression_statement' ? first.namedChild(0) : first;
  return string?.type === 'string'
    ? string.text.replace(/^\w{0,2}["']{1,3}|["']{1,3}$/g, '').trim()
    : '';
}

function importsIn(statement: Node): Import[] {
  const line = lineOf(statement);
  const from = statement.childForFieldName('module_name')?.text;
  const imports = present(statement.childrenForFieldName('name')).map((node) => {
    const name = (node.childForFieldName('name') ?? node).text;
    const local = node.childForFieldName('alias')?.text ?? name;
    return from === undefined
      ? { module: name, name: '', local, line }
      : { module: from, name, local, line };
  });
  return imports.length === 0 && from !== undefined ? [{ module: from, name: '', line }] : imports;
}
