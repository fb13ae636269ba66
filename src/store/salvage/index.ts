import { HEADER, SQLITE_MARK } from '../copies.js';
import { MIGRATIONS } from '../migrate.js';
import { openStore } from '../open.js';
import { treePage, type Cell } from './cells.js';
import { Pages } from './pages.js';
import { fits, insertCell, shapesOf, type Shape } from './tables.js';

/** They are large, and are made again from the others. */
const DERIVED = /^(?:passages|\w+_vectors|mention_counts|activity|communities|layer_zero)$/;
/** No tree of a real store is so deep. Damaged pointers can form a ring. */
const DEEPEST = 20;

/**
 * Copies every row that can be read from a damaged store into a new one in `folder`. Rows there may
 * refer to others that were lost. Deleted rows stay deleted, since a store zeroes the pages that it frees.
 */
export function salvageRows(path: string, folder: string): void {
  const pages = new Pages(path);
  try {
    const store = openStore(folder, {
      migrations: MIGRATIONS.slice(0, formatOf(pages)),
      isDurable: false,
    });
    try {
      store.db.pragma('foreign_keys = OFF');
      const [shapes, ownerOf] = [shapesOf(store), findOwners(pages)];
      store.write(() => {
        for (let number = 1; number <= pages.count; number++) {
          const owner = ownerOf(number);
          const candidates = shapes.filter(({ name }) => name === (owner ?? name));
          if (!candidates.some(isWanted)) continue;
          const cells = treePage(pages, number)?.cells() ?? [];
          const shape = owner === undefined ? onlyShape(candidates, cells) : candidates[0];
          if (!shape || !isWanted(shape)) continue;
          for (const cell of cells) if (fits(shape, cell)) insertCell(store, shape, cell);
        }
      });
    } finally {
      store.close();
    }
  } finally {
    pages.close();
  }
}

function isWanted({ name, isIndex }: Shape): boolean {
  return !isIndex && !DERIVED.test(name);
}

/** With no header to go by, it is taken for the current one. */
function formatOf(pages: Pages): number {
  const header = pages.at(1);
  const format =
    header.toString('latin1', 0, SQLITE_MARK.length) === SQLITE_MARK
      ? header.readUInt32BE(HEADER.format)
      : 0;
  return format || MIGRATIONS.length;
}

/** Names the table or index of a page, if the way up to its root and that root's entry in the schema are whole. */
function findOwners(pages: Pages): (page: number) => string | undefined {
  const [parents, roots] = [new Map<number, number>(), new Map<number, string>()];
  for (let number = 1; number <= pages.count; number++) {
    const page = treePage(pages, number);
    for (const child of page?.children ?? []) parents.set(child, number);
    // The schema's own pages are known by their rows, so that the first page can be lost.
    if (!page?.isTable || !pages.at(number).includes('CREATE ')) continue;
    for (const { values } of page.cells()) {
      const [type, name, , root] = values;
      if (
        (type === 'table' || type === 'index') &&
        values.length === 5 &&
        typeof name === 'string' &&
        typeof root === 'number'
      )
        roots.set(root, name);
    }
  }
  return (number) => {
    let page: number | undefined = number;
    for (let depth = 0; page !== undefined && !roots.has(page) && depth < DEEPEST; depth++)
      page = parents.get(page);
    return page === undefined ? undefined : roots.get(page);
  };
}

/** For a page that has lost its tree: the one shape that most of its cells fit. */
function onlyShape(shapes: readonly Shape[], cells: readonly Cell[]): Shape | undefined {
  const fitting = shapes.filter(
    (shape) => cells.filter((cell) => fits(shape, cell)).length > cells.length / 2,
  );
  return fitting.length === 1 ? fitting[0] : undefined;
}
