import { loadSources } from './sources.js';

/** Baselines run on the same SQLite as the product. */
export const { openDatabase } = await loadSources(
  "export { openDatabase } from './store/sqlite/index.js';",
);
