import { DEFAULT_EXPORT, PACKAGE, type CodeLink } from '../../graph/code.js';
import type { Definition, Import, Syntax } from './syntax.js';

/** Where an import leads: a file's path or a package, and the name that is taken from it. */
export type Trace = (imported: Import) => Pick<CodeLink, 'target' | 'targetSymbol'>;

/** Traces a file's names by what it imports and defines. A method of some value cannot be traced without its type. */
export function linksOf(
  path: string,
  { definitions, imports, uses }: Syntax,
  trace: Trace,
): CodeLink[] {
  const traced = imports.map((imported) => ({ ...imported, ...trace(imported) }));
  const byLocal = new Map(
    traced.flatMap((imported) => (imported.local ? [[imported.local, imported] as const] : [])),
  );
  const defined = new Set(definitions.map(({ name }) => name));
  const ownerAt = ownersOf(definitions);

  const targetOf = (name: string, owner: string): ReturnType<Trace> | undefined => {
    const own = name.replace(/^(?:this|self|cls)(?=\.)/, () => owner.split('.')[0] ?? '');
    if (defined.has(own)) return { target: path, targetSymbol: own };
    const parts = name.split('.');
    for (let length = parts.length; length > 0; length--) {
      const imported = byLocal.get(parts.slice(0, length).join('.'));
      if (!imported) continue;
      const taken = imported.targetSymbol === 'default' ? imported.local : imported.targetSymbol;
      const targetSymbol = [taken, ...parts.slice(length)].filter(Boolean).join('.') || name;
      return { target: imported.target, targetSymbol };
    }
    return undefined;
  };

  return [
    ...definitions.map(({ name, signature, line }) => ({
      kind: 'defines' as const,
      symbol: signature.startsWith('export default') ? DEFAULT_EXPORT : '',
      target: path,
      targetSymbol: name,
      line,
    })),
    ...traced.map(({ target, targetSymbol, local = '', line }) => ({
      kind: 'imports' as const,
      symbol: targetSymbol === 'default' ? DEFAULT_EXPORT : '',
      target,
      targetSymbol: targetSymbol === 'default' ? local : targetSymbol,
      line,
    })),
    ...uses.flatMap(({ kind, name, line, offset }) => {
      const symbol = ownerAt(offset);
      const found = targetOf(name, symbol);
      // A base class from nowhere, such as Error, is still worth knowing. Every call of a built-in is not.
      if (!found && kind === 'calls') return [];
      return { kind, symbol, line, ...(found ?? { target: PACKAGE, targetSymbol: name }) };
    }),
  ];
}

/** Gives the name of the definition around a place. A method comes after its class, and so wins over it. */
function ownersOf(definitions: readonly Definition[]): (offset: number) => string {
  const owners = new Int32Array(
    definitions.reduce((last, { span }) => Math.max(last, span.end), 0),
  ).fill(-1);
  definitions.forEach(({ span }, at) => owners.fill(at, span.start, span.end));
  return (offset) => definitions[owners[offset] ?? -1]?.name ?? '';
}
