import { gatherDigest } from '../routing/digest.js';
import { renderIndex } from '../routing/index-text.js';
import type { Size } from '../text/budget.js';
import { readScope } from './scope.js';
import type { Session } from './session.js';

export function layerZero(
  session: Session,
  request: { project?: string; asOf?: number },
  size: Size,
): string {
  return session.store.read(() => {
    const { name, projectIds } = readScope(session, request.project);
    return renderIndex(
      gatherDigest(session.store, { projectIds, at: request.asOf ?? Date.now() }),
      name,
      size,
    );
  });
}
