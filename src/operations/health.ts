import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { countEpisodes } from '../archive/episodes.js';
import { ourCommand } from '../config/command.js';
import { loadSettings } from '../config/settings.js';
import { messageOf } from '../errors.js';
import { damageIn } from '../store/damage.js';
import { explainFailure } from '../store/failures.js';
import { countJobs, recentFailures } from '../store/jobs.js';
import { loadSqlite } from '../store/sqlite/index.js';
import { openStore } from '../store/open.js';

export interface HealthCheck {
  readonly name: string;
  readonly status: 'ok' | 'warn' | 'fail';
  /** For a fault, with how to mend it. */
  readonly detail: string;
}

const LOCK_WAIT_MS = 2_000;

/** The native module, the settings, and whether the store is sound and can be written to. */
export function checkHealth(home: string): HealthCheck[] {
  const sqlite = attempt(
    'SQLite module',
    () => `${loadSqlite().name} loads on Node ${process.versions.node}`,
  );
  const settings = attempt('Settings', () => {
    loadSettings(home);
    return 'are valid';
  });
  return [sqlite, settings, ...(sqlite.status === 'ok' ? checkStore(home) : [])];
}

function checkStore(home: string): HealthCheck[] {
  const path = join(home, 'memory.db');
  if (!existsSync(path))
    return [
      {
        name: 'Store',
        status: 'warn',
        detail: `${path} does not exist yet. "${ourCommand('init')}" makes it.`,
      },
    ];
  const jobs: HealthCheck[] = [];
  const check = attempt('Store', () => {
    refuseDamaged(path);
    const store = openStore(home, { lockWaitMs: LOCK_WAIT_MS });
    try {
      // Rewrites a value with itself, which needs the lock and a writable file.
      store.write(() => store.db.pragma(`user_version = ${store.format}`));
      for (const { job, error } of recentFailures(store))
        jobs.push({
          name: 'Jobs',
          status: 'warn',
          detail: `${job} failed: ${error.replace(/\.$/, '')}. "${ourCommand('observe')}" tries again.`,
        });
      return `${path} is sound and writable, with ${countEpisodes(store)} episodes; jobs pending: ${countJobs(store).pending}`;
    } catch (error) {
      throw explainFailure(error, path);
    } finally {
      store.close();
    }
  });
  return [check, ...jobs];
}

function refuseDamaged(path: string): void {
  try {
    const damage = damageIn(path);
    if (damage !== undefined) throw Object.assign(new Error(damage), { code: 'SQLITE_CORRUPT' });
  } catch (error) {
    throw explainFailure(error, path);
  }
}

function attempt(name: string, work: () => string): HealthCheck {
  try {
    return { name, status: 'ok', detail: work() };
  } catch (error) {
    return { name, status: 'fail', detail: messageOf(error) };
  }
}
