import { posix } from 'node:path';
import type { NewEpisode } from '../archive/append.js';
import type { Channel } from '../archive/sightings.js';
import type { Entry } from '../clients/entry.js';
import { stableUuid } from '../store/ids.js';
import type { Target } from './scope.js';

export function uuidOfEntry(
  { identity, role, content = '' }: Pick<Entry, 'identity' | 'role'> & { content?: string },
  channel: Channel,
): string | undefined {
  // A hook's id is its turn's, which the prompt, the steps and the reply share.
  return identity === undefined
    ? undefined
    : stableUuid('entry', identity, role, channel === 'hook' ? content : '');
}

/** An entry as the archive takes it. `targetAt` says what a folder that the client recorded is part of. */
export function episodeOfEntry(
  entry: Entry,
  channel: Channel,
  targetAt: (cwd: string) => Target,
): NewEpisode {
  const { role, provenance, subagent, saidAt, branch, isAnswer, cwd, content, toolCall } = entry;
  const episode = {
    uuid: uuidOfEntry(entry, channel),
    type: 'message',
    role,
    provenance,
    subagent,
    saidAt,
    content,
    toolCall,
    metadata: branch || isAnswer ? { branch, isAnswer } : undefined,
    isOnlySought: entry.isDiscarded,
  } as const;
  if (!toolCall || cwd === undefined || (!toolCall.filesChanged && !toolCall.filesRead))
    return episode;

  const target = targetAt(cwd);
  const root = normalised('place' in target ? target.place.checkout : cwd);
  const short = (path: string): string => {
    const whole =
      /^(?:[a-z]:)?[\\/]/i.test(path) || !('place' in target)
        ? normalised(path)
        : posix.join(normalised(cwd), normalised(path));
    return isUnder(whole, root) ? whole.slice(root.length + 1) : whole;
  };
  const paths = [...(toolCall.filesChanged ?? []), ...(toolCall.filesRead ?? [])];
  return {
    ...episode,
    content:
      toolCall.command === undefined
        ? paths.reduce((text, path) => text.replace(path, () => short(path)), content)
        : content,
    toolCall: {
      ...toolCall,
      filesChanged: toolCall.filesChanged?.map(short),
      filesRead: toolCall.filesRead?.map(short),
    },
  };
}

/** On a Windows drive, case does not count. */
function isUnder(path: string, root: string): boolean {
  return /^[a-z]:/i.test(root)
    ? path.slice(0, root.length + 1).toLowerCase() === `${root}/`.toLowerCase()
    : path.startsWith(`${root}/`);
}

export function normalised(path: string): string {
  return posix.normalize(path.replaceAll('\\', '/')).replace(/(?<=.)\/$/, '');
}
