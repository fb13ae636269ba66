import { onlyMatch, prefixRange } from './ids.js';
import type { Store } from './store.js';

/** A bearer token. Only its digest is kept. */
export interface Token {
  readonly id: number;
  readonly uuid: string;
  readonly user: string;
  readonly createdAt: number;
  readonly revokedAt: number | null;
}

const SELECT =
  'SELECT id, uuid, user, created_at AS createdAt, revoked_at AS revokedAt FROM tokens';

export function allTokens(store: Store): Token[] {
  return store.all(`${SELECT} ORDER BY id`);
}

export function anyToken(store: Store): boolean {
  return Boolean(store.value('SELECT 1 FROM tokens LIMIT 1'));
}

export function liveTokenWith(store: Store, digest: string): Token | undefined {
  return store.get(`${SELECT} WHERE digest = ? AND revoked_at IS NULL`, digest);
}

export function findToken(store: Store, uuid: string): Token | undefined {
  return onlyMatch(
    uuid,
    store.all<Token>(
      `${SELECT} WHERE uuid BETWEEN ? AND ? LIMIT 2`,
      ...prefixRange(uuid.toLowerCase()),
    ),
  );
}

/** In the order that they were named. */
export function grantsOf(store: Store, tokenId: number): number[] {
  return store.column('SELECT project_id FROM grants WHERE token_id = ? ORDER BY rowid', tokenId);
}

export function insertToken(
  store: Store,
  token: Pick<Token, 'uuid' | 'user'> & { digest: string },
  projectIds: readonly number[],
): void {
  const id = store.insert(
    'INSERT INTO tokens (uuid, digest, user, created_at) VALUES (@uuid, @digest, @user, @now)',
    { ...token, now: Date.now() },
  );
  for (const projectId of new Set(projectIds))
    store.run('INSERT INTO grants VALUES (?, ?)', id, projectId);
}

export function markRevoked(store: Store, id: number): void {
  store.run('UPDATE tokens SET revoked_at = coalesce(revoked_at, ?) WHERE id = ?', Date.now(), id);
}

/** For a project that is merged away: the other holds more than these tokens were given. */
export function revokeTokensOf(store: Store, projectId: number): void {
  for (const id of store.column<number>(
    'SELECT token_id FROM grants WHERE project_id = ?',
    projectId,
  ))
    markRevoked(store, id);
}
