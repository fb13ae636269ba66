import { readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { parse as parseJsonc } from 'jsonc-parser';
import { isInside, selfAndParents } from '../../archive/workplace.js';
import { items, object, scalar, text, type Json } from '../../clients/json.js';
import { decodeText } from '../../text/decode.js';

const ENDINGS = ['.ts', '.tsx', '.js', '.jsx', '.mts', '.mjs', '.cts', '.cjs', '.d.ts'];
const DEEPEST_EXTENDS = 5;

/** `paths` and `baseUrl` of a tsconfig.json. */
interface Aliases {
  readonly baseUrl?: string;
  readonly paths?: {
    readonly folder: string;
    readonly patterns: Readonly<Record<string, unknown>>;
  };
}

/** Finds the file that an import means, as its language would. It looks only inside one checkout. */
export class Modules {
  private readonly aliases = new Map<string, Aliases>();
  private readonly configs = new Map<string, Aliases>();

  constructor(private readonly root: string) {}

  ofJavaScript(importer: string, module: string): string | undefined {
    const bases = /^\.\.?(?:\/|$)/.test(module)
      ? [resolve(dirname(importer), module)]
      : this.aliased(dirname(importer), module);
    return this.firstFile(
      bases.flatMap((base) => [
        // TypeScript names a file by what it compiles to.
        base.replace(/\.([cm]?)js$/, '.$1ts'),
        base.replace(/\.jsx?$/, '.tsx'),
        base,
        ...ENDINGS.map((ending) => base + ending),
        ...ENDINGS.map((ending) => join(base, `index${ending}`)),
      ]),
    );
  }

  ofPython(importer: string, module: string): string | undefined {
    const dots = /^\.*/.exec(module)?.[0].length ?? 0;
    // Where the path starts is set outside the code. It is never inside a package.
    const starts =
      dots > 0
        ? [resolve(dirname(importer), '../'.repeat(dots - 1))]
        : this.foldersAbove(dirname(importer))
            .filter((folder) => !this.firstFile([join(folder, '__init__.py')]))
            .flatMap((folder) => [folder, join(folder, 'src')]);
    return this.firstFile(
      starts.flatMap((start) => {
        const base = join(start, ...module.slice(dots).split('.'));
        return [join(base, '__init__.py'), `${base}.py`, `${base}.pyi`];
      }),
    );
  }

  private aliased(folder: string, module: string): string[] {
    const { baseUrl, paths } = this.aliasesAt(folder);
    const mapped = Object.entries(paths?.patterns ?? {}).flatMap(([pattern, targets]) => {
      const [start = '', end] = pattern.split('*');
      const fits =
        end === undefined ? module === start : module.startsWith(start) && module.endsWith(end);
      const middle = module.slice(start.length, module.length - (end?.length ?? 0));
      return (fits ? items(targets) : []).map((target) =>
        resolve(
          baseUrl ?? paths?.folder ?? folder,
          scalar(target).replace('*', () => middle),
        ),
      );
    });
    return [...mapped, ...(baseUrl === undefined ? [] : [resolve(baseUrl, module)])];
  }

  private aliasesAt(folder: string): Aliases {
    let aliases = this.aliases.get(folder);
    if (!aliases) {
      const candidates = this.foldersAbove(folder).flatMap((above) => [
        join(above, 'tsconfig.json'),
        join(above, 'jsconfig.json'),
      ]);
      aliases = this.aliasesIn(this.firstFile(candidates), 0);
      this.aliases.set(folder, aliases);
    }
    return aliases;
  }

  /** Each file is read once, however many others lead to it. */
  private aliasesIn(file: string | undefined, depth: number): Aliases {
    if (file === undefined || depth > DEEPEST_EXTENDS) return {};
    const key = `${depth} ${file}`;
    const aliases = this.configs.get(key) ?? this.readAliases(file, depth);
    this.configs.set(key, aliases);
    return aliases;
  }

  private readAliases(file: string, depth: number): Aliases {
    const folder = dirname(file);
    const config = readConfig(file);
    const { baseUrl, paths } = object(config.compilerOptions);
    // Vite's template keeps its paths in a file that this one only refers to.
    const others = [
      ...items(config.references)
        .slice(0, 5)
        .map((each) => object(each).path),
      config.extends,
    ].flat();
    const inherited = others
      .flatMap((other) => text(other) ?? [])
      .map((other) =>
        this.aliasesIn(
          this.firstFile([resolve(folder, other), resolve(folder, `${other}.json`)]),
          depth + 1,
        ),
      );
    return {
      ...inherited.reduce((all, each) => ({ ...all, ...each }), {}),
      ...(typeof baseUrl === 'string' && { baseUrl: resolve(folder, baseUrl) }),
      ...(paths !== undefined && { paths: { folder, patterns: object(paths) } }),
    };
  }

  private foldersAbove(folder: string): string[] {
    return selfAndParents(folder).filter((above) => isInside(above, this.root));
  }

  private firstFile(paths: readonly string[]): string | undefined {
    return paths.find((path) => {
      try {
        return isInside(path, this.root) && statSync(path, { throwIfNoEntry: false })?.isFile();
      } catch {
        return false;
      }
    });
  }
}

function readConfig(file: string): Json {
  try {
    return object(parseJsonc(decodeText(readFileSync(file))));
  } catch {
    // Unreadable, or nested too deeply. The source files beside it are still worth having.
    return {};
  }
}
