import { createHash, randomBytes, randomUUID } from 'node:crypto';
import type { TokenSummary } from '../api/admin.js';
import { OWNER } from '../archive/episodes.js';
import { projectById } from '../archive/projects.js';
import { ourCommand } from '../config/command.js';
import { quote, ThreadloreError } from '../errors.js';
import type { Store } from '../store/store.js';
import {
  allTokens,
  anyToken,
  findToken,
  grantsOf,
  insertToken,
  liveTokenWith,
  markRevoked,
  type Token,
} from '../store/tokens.js';
import { formatTime } from '../time.js';
import { writeScope } from './scope.js';
import type { Session } from './session.js';

const USER = /^[\p{L}\p{N}][\p{L}\p{N} ._@+-]{0,99}$/u;

export function createToken(
  session: Session,
  { user, projects }: { user: string; projects: readonly string[] },
): TokenSummary & { token: string; notice?: string } {
  const { store } = session;
  if (!USER.test(user) || user === OWNER)
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      `${quote(user)} cannot be a user. Give a name or an address of up to 100 characters, other than "${OWNER}".`,
    );
  if (projects.length === 0 || projects.includes('*'))
    throw new ThreadloreError(
      'INVALID_ARGUMENT',
      'A token belongs to named projects. Give each with --project.',
    );
  const [uuid, token] = [randomUUID(), `tlk_${randomBytes(32).toString('base64url')}`];
  return store.write(() => {
    const scopes = projects.map((asked) => writeScope(session, asked));
    insertToken(
      store,
      { uuid, user, digest: digestOf(token) },
      scopes.map(({ project }) => project.id),
    );
    const notice = scopes.flatMap((scope) => scope.notice ?? []).join(' ');
    return { ...summaryOf(store, requireToken(store, uuid)), token, ...(notice && { notice }) };
  });
}

export function listTokens({ store }: Session): { tokens: TokenSummary[] } {
  return { tokens: allTokens(store).map((token) => summaryOf(store, token)) };
}

export function revokeToken({ store }: Session, id: string): TokenSummary {
  store.write(() => markRevoked(store, requireToken(store, id).id));
  return summaryOf(store, requireToken(store, id));
}

/**
 * The session of a caller over HTTP, or undefined if it is not let in. Once a store has had a token,
 * every caller needs one: or else whoever holds one could reach more by leaving it out.
 */
export function admit(session: Session, bearer: string | undefined): Session | undefined {
  const { store } = session;
  if (!anyToken(store))
    return bearer === undefined ? { ...session, remoteUser: OWNER, source: 'http' } : undefined;
  const token = liveTokenWith(store, digestOf(bearer ?? ''));
  const projectIds = token ? grantsOf(store, token.id) : [];
  const home = projectById(store, projectIds[0] ?? 0);
  return (
    token &&
    home && {
      ...session,
      store: store.within(projectIds),
      pinnedProject: home.name,
      remoteUser: token.user,
      source: 'http',
    }
  );
}

/** A token has 256 random bits, so a quick hash guards it as well as a slow one. */
function digestOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

function requireToken(store: Store, id: string): Token {
  const token = findToken(store, id);
  if (token) return token;
  throw new ThreadloreError(
    'NOT_FOUND',
    `No token has that id. "${ourCommand('tokens')}" lists them.`,
  );
}

function summaryOf(store: Store, { id, uuid, user, createdAt, revokedAt }: Token): TokenSummary {
  return {
    id: uuid,
    user,
    projects: grantsOf(store, id).flatMap((projectId) => projectById(store, projectId)?.name ?? []),
    createdAt: formatTime(createdAt),
    ...(revokedAt !== null && { revokedAt: formatTime(revokedAt) }),
  };
}
