import type { Node } from '@vscode/tree-sitter-wasm';
import {
  definitionOf,
  lineOf,
  present,
  useOf,
  type Definition,
  type Import,
  type Syntax,
  type Use,
} from './syntax.js';

const DECLARATIONS =
  /^(?:(?:generator_)?function|(?:abstract_)?class|interface|type_alias|enum)_declaration$|^(?:class|function_expression)$/;
const FUNCTIONS = /^(?:arrow_function|function_expression|class)$/;
const BOILERPLATE = /copyright|licen[cs]e|eslint-|@ts-|prettier-ignore|sourceMappingURL/i;

/** A longer one goes with only the first of the names that a statement declares. */
const LONGEST_SHARED_COMMENT = 300;

/** JavaScript and TypeScript, whose grammars name their nodes alike. */
export function readJavaScript(root: Node): Syntax {
  const statements = present(root.namedChildren);
  const definitions = withComments(statements).flatMap(([node, comment]) =>
    definitionsIn(node, comment),
  );
  const about = statements
    .filter(({ type }) => type === 'comment')
    .map(commentText)
    .filter((text) => !BOILERPLATE.test(text));
  const attached = definitions.map(({ comment }) => comment).join('\n');
  const find = (...types: string[]): Node[] => present(root.descendantsOfType(types));
  const calls = find('call_expression');
  const targets = targetsOf(find('variable_declarator'));
  return {
    about: about
      .slice(0, 30)
      .filter((text) => !attached.includes(text))
      .join('\n'),
    definitions,
    imports: [
      ...find('import_statement', 'export_statement').flatMap(importsIn),
      ...calls.flatMap((call) => requiredBy(call, targets)),
    ],
    uses: [
      ...calls.flatMap((call) => useOf('calls', call.childForFieldName('function'))),
      ...find('new_expression').flatMap((node) =>
        useOf('calls', node.childForFieldName('constructor')),
      ),
      ...find('jsx_opening_element', 'jsx_self_closing_element').flatMap((node) =>
        useOf('calls', node.childForFieldName('name')),
      ),
      ...find('class_heritage', 'extends_type_clause').flatMap(basesIn),
    ],
  };
}

/** Each node that is no comment, with the comments right above it. */
function withComments(nodes: readonly Node[]): [Node, string][] {
  const found: [Node, string][] = [];
  let above: Node[] = [];
  for (const node of nodes) {
    if ((above.at(-1)?.endPosition.row ?? -2) + 1 < node.startPosition.row) above = [];
    if (node.type === 'comment') above.push(node);
    else found.push([node, above.splice(0).map(commentText).join('\n')]);
  }
  return found;
}

function commentText({ text }: Node): string {
  return text.replace(/^\/\/+|^\/\*+|\*\/$|^[ \t]{0,40}\*(?!\/)/gm, '').trim();
}

function definitionsIn(statement: Node, comment: string): Definition[] {
  const isExported = statement.type === 'export_statement';
  const node = isExported
    ? (statement.childForFieldName('declaration') ?? statement.childForFieldName('value'))
    : statement;
  if (!node) return [];
  const assigned = node.type === 'expression_statement' ? node.namedChild(0) : undefined;
  const [, exported] =
    /^(?:module\.)?exports\.(\w+)$/.exec(assigned?.childForFieldName('left')?.text ?? '') ?? [];
  const value = assigned?.childForFieldName('right');
  if (exported)
    return [definitionOf(exported, node, value?.childForFieldName('body') ?? value, comment)];
  if (DECLARATIONS.test(node.type)) {
    const name = node.childForFieldName('name')?.text ?? 'default';
    const body = node.childForFieldName('body');
    const members = withComments(present(body?.type === 'class_body' ? body.namedChildren : []));
    const methods = members.flatMap(([member, said]) => {
      const method = /^(?:method_definition|abstract_method_signature)$/.test(member.type)
        ? member
        : member.childForFieldName('value');
      if (!method || (method !== member && !FUNCTIONS.test(method.type))) return [];
      const own = member.childForFieldName('name') ?? member.childForFieldName('property');
      return definitionOf(`${name}.${own?.text}`, member, method.childForFieldName('body'), said);
    });
    return [definitionOf(name, statement, body, comment), ...methods];
  }
  if (!/^(?:lexical|variable)_declaration$/.test(node.type)) return [];
  return present(node.namedChildren).flatMap((declarator, at) => {
    const [name, value] = [
      declarator.childForFieldName('name'),
      declarator.childForFieldName('value'),
    ];
    const isFunction = FUNCTIONS.test(value?.type ?? '');
    if (name?.type !== 'identifier' || !(isExported || isFunction || comment)) return [];
    // A number says something. Any other value may be long, or a credential.
    const end = isFunction
      ? value?.childForFieldName('body')
      : value?.type === 'number'
        ? undefined
        : value;
    const said = at === 0 || comment.length <= LONGEST_SHARED_COMMENT ? comment : '';
    return definitionOf(name.text, node.namedChildCount > 1 ? declarator : statement, end, said);
  });
}

function importsIn(statement: Node): Import[] {
  const required = present(statement.namedChildren).find(
    ({ type }) => type === 'import_require_clause',
  );
  const module = stringIn((required ?? statement).childForFieldName('source'));
  if (module === undefined) return [];
  const line = lineOf(statement);
  const named = present(statement.descendantsOfType(['import_specifier', 'export_specifier'])).map(
    (specifier) => {
      const name = specifier.childForFieldName('name')?.text ?? '';
      const alias = specifier.childForFieldName('alias')?.text;
      return {
        module,
        name,
        line,
        local: specifier.type === 'import_specifier' ? (alias ?? name) : undefined,
      };
    },
  );
  const clause =
    required ?? present(statement.namedChildren).find(({ type }) => type === 'import_clause');
  const whole = present(clause?.namedChildren ?? []).flatMap((part): Import | [] => {
    if (part.type === 'namespace_import')
      return { module, name: '', line, local: part.namedChild(0)?.text };
    return part.type === 'identifier'
      ? { module, name: required ? '' : 'default', line, local: part.text }
      : [];
  });
  return named.length + whole.length > 0 ? [...whole, ...named] : [{ module, name: '', line }];
}

/** What each value is assigned to, by the value's id. Asking a node for its parent walks down from the root. */
function targetsOf(declarators: readonly Node[]): Map<number, Node | null> {
  return new Map(
    declarators.flatMap((declarator) => {
      const value = declarator.childForFieldName('value');
      const awaited = value?.type === 'await_expression' ? value.lastNamedChild : value;
      return awaited ? [[awaited.id, declarator.childForFieldName('name')] as const] : [];
    }),
  );
}

/** `require("x")` and `import("x")`, with the names that they are assigned to. */
function requiredBy(call: Node, targets: ReadonlyMap<number, Node | null>): Import[] {
  const callee = call.childForFieldName('function');
  if (callee?.type !== 'import' && !(callee?.type === 'identifier' && callee.text === 'require'))
    return [];
  const module = stringIn(call.childForFieldName('arguments')?.namedChild(0));
  if (module === undefined) return [];
  const line = lineOf(call);
  const target = targets.get(call.id);
  if (target?.type !== 'object_pattern') return [{ module, name: '', line, local: target?.text }];
  return present(target.namedChildren).map((field) => ({
    module,
    line,
    name: (field.childForFieldName('key') ?? field).text,
    local: (field.childForFieldName('value') ?? field).text,
  }));
}

function basesIn(heritage: Node): Use[] {
  return present(heritage.namedChildren).flatMap((part) => {
    if (!part.type.endsWith('_clause')) return useOf('extends', part);
    const kind = part.type === 'implements_clause' ? 'implements' : 'extends';
    return present(part.namedChildren).flatMap((base) => useOf(kind, base));
  });
}

function stringIn(node: Node | null | undefined): string | undefined {
  return node?.type === 'string' ? node.text.slice(1, -1) : undefined;
}
