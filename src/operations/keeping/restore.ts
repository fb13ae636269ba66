import type { OnProgress, RestoreResult } from '../../api/keeping.js';
import { countEpisodes, episodesById } from '../../archive/episodes.js';
import { idKnownAs } from '../../archive/sightings.js';
import { threadNamed } from '../../archive/threads.js';
import { codeOf, messageOf, ThreadloreError } from '../../errors.js';
import { dropMentions } from '../../graph/mentions.js';
import { observationsWithUuid } from '../../graph/observations.js';
import { workFolderOf } from '../../store/copies.js';
import { removeSecrets } from '../../learn/upgrade/remask.js';
import { isScrubDue, scrub } from '../../store/scrub.js';
import { restoreAccess } from '../../transfer/in/access.js';
import { Restorer } from '../../transfer/in/restorer.js';
import { Restoring } from '../../transfer/in/state.js';
import { findOutlived, saveTombstones } from '../../transfer/in/tombstones.js';
import { openSource, type Source } from '../../transfer/source.js';
import { erase } from '../erase.js';
import { writeScope } from '../scope.js';
import type { Workspace } from '../session.js';
import { sourcePath } from './files.js';
import { rebuild } from './rebuild.js';
import { Turns } from './turns.js';

/** Adds an export, a backup or what is left of a damaged store to this one. Stopped midway, it can be run again. */
export async function restore(
  workspace: Workspace,
  { file, project }: { file: string; project?: string },
  onProgress?: OnProgress,
): Promise<RestoreResult> {
  const { store, observeThreshold } = workspace;
  const source = await readable(workspace, sourcePath(workspace, file));
  try {
    const wasEmpty = countEpisodes(store) === 0;
    const state = new Restoring(store, observeThreshold);
    const into =
      project === undefined ? undefined : store.write(() => writeScope(workspace, project).project);
    const [restorer, turns] = [new Restorer(state, into), new Turns(store)];
    let done = 0;
    for await (const records of source.records) {
      await turns.take(restorer.stepsFor(records));
      onProgress?.('Restoring', (done += records.length), source.total);
    }
    await turns.take(restorer.settling());
    await turns.take(maskingAgain(state));
    const forgotten = forgetOutlived(workspace, state);
    await turns.take(restorer.scheduling());
    const copy = source.store;
    if (copy) store.write(() => restoreAccess(state, copy, restorer.sharing, wasEmpty));
    // What was derived from the rows that are left may have been lost.
    const relearnt = source.isSalvaged ? (await rebuild(workspace, {}, onProgress)).factsAdded : 0;
    return {
      restored: { ...state.restored, facts: state.restored.facts + relearnt },
      skipped: state.skipped,
      forgotten,
      salvaged: source.isSalvaged,
      notices: [...state.notices, ...restorer.sharingNotices()],
    };
  } finally {
    source.close();
  }
}

async function readable({ store }: Workspace, path: string): Promise<Source> {
  try {
    return await openSource(path, workFolderOf(store.path));
  } catch (error) {
    if (error instanceof ThreadloreError || /FULL|ENOSPC/.test(codeOf(error))) throw error;
    throw new ThreadloreError(
      'STORE_ERROR',
      `Cannot read ${path}: ${messageOf(error)}. Check the file, or use another copy.`,
    );
  }
}

function* maskingAgain({ store, secrets, observeThreshold }: Restoring): Generator<() => void> {
  for (const [id, words] of secrets)
    yield () => {
      for (const episode of episodesById(store, [id]))
        removeSecrets(store, episode, words, observeThreshold);
    };
}

/** Stores the file's tombstones, and deletes what they name here. */
function forgetOutlived(workspace: Workspace, state: Restoring): RestoreResult['forgotten'] {
  const { store } = workspace;
  const outlived = findOutlived(state);
  const hasAny = Object.values(outlived).some((some: unknown[]) => some.length > 0);
  const { episodes, facts } = store.write(() => {
    saveTombstones(state);
    if (!hasAny) return { episodes: 0, facts: 0 };
    for (const { episodeUuid, entityIds } of outlived.mentions)
      dropMentions(store, idKnownAs(store, episodeUuid) ?? 0, entityIds);
    return erase(workspace, {
      threads: outlived.threadNames.flatMap((name) => threadNamed(store, name) ?? []),
      episodeIds: new Set(outlived.episodeUuids.flatMap((uuid) => idKnownAs(store, uuid) ?? [])),
      facts: [],
      evidenceIds: outlived.evidenceIds,
      observations: outlived.observationUuids.flatMap((uuid) => observationsWithUuid(store, uuid)),
    }).forgotten;
  });
  if (isScrubDue(store)) scrub(store);
  return { episodes, facts };
}
