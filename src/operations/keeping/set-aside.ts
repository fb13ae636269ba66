import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ourCommand } from '../../config/command.js';
import { ThreadloreError } from '../../errors.js';
import { damageIn, setAside } from '../../store/damage.js';
import { explainFailure } from '../../store/failures.js';

/** Moves a damaged store out of the way, for `restore` to salvage. Returns its new path, or nothing if it is sound. */
export function setAsideIfDamaged(home: string): string | undefined {
  const path = join(home, 'memory.db');
  if (!existsSync(path))
    throw new ThreadloreError(
      'NOT_FOUND',
      `There is no ${path} to salvage. For a damaged store that lies elsewhere, use "${ourCommand('restore FILE')}".`,
    );
  try {
    return damageIn(path) === undefined ? undefined : setAside(path);
  } catch (error) {
    throw explainFailure(error, path);
  }
}
