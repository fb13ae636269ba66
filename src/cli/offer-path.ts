import { linkToMake, makeLink, profileToPatch } from '../clients/install/path-entry.js';
import { install } from '../clients/install/settings-file.js';
import { shortPath } from '../config/command.js';
import { messageOf } from '../errors.js';
import { warn } from './output.js';

export interface PathOffer {
  /** Its line in the plan. */
  readonly plan: string;
  /** Returns what the user must still do, if anything. */
  accept(): string | undefined;
}

/**
 * How `init` would make `threadlore` a command. A shell's start-up file is changed only with
 * `--path`, or for someone who has read the plan.
 */
export function offerPath({
  path,
  yes,
  dryRun,
}: {
  path?: boolean;
  yes?: boolean;
  dryRun?: boolean;
}): PathOffer | undefined {
  // A script that runs init again has nobody to agree to it.
  if (!(path ?? (yes || dryRun || process.stdin.isTTY))) return undefined;
  const link = linkToMake();
  if (link)
    return {
      plan: `Put the threadlore command on your PATH, as ${shortPath(link)} (--no-path leaves this out)`,
      accept() {
        try {
          makeLink(link);
        } catch (error) {
          warn(`threadlore: The command is not on your PATH: ${messageOf(error)}`);
        }
        return undefined;
      },
    };

  const profile = (path ?? (!yes && process.stdin.isTTY)) ? profileToPatch() : undefined;
  const planned = profile && install(profile, true);
  if (!profile || (planned?.action === 'none' && !planned.problem)) return undefined;
  return {
    plan: `Put the threadlore command on your PATH, with one line in ${shortPath(profile.path)} (--no-path leaves this out)`,
    accept() {
      const { problem } = install(profile, false);
      return problem
        ? `${shortPath(profile.path)} was left alone: ${problem}. To have the command, add this line yourself:\n  ${profile.apply('').trim()}`
        : 'In a new terminal, the command is just "threadlore".';
    },
  };
}
