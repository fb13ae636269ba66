import { useEffect, useState } from 'preact/hooks';
import type { DashboardCall, DashboardRequest, DashboardResults } from '../../api/dashboard.js';
import { COMMAND } from './about.js';

const UNREACHABLE = `The dashboard has stopped. Run "${COMMAND} dashboard" again, and open the link that it prints.`;
const changes = new EventTarget();

export async function call<Call extends DashboardCall>(
  name: Call,
  request: DashboardRequest<Call>,
): Promise<DashboardResults[Call]> {
  // The query holds the token.
  const response = await fetch(`/api/${name}${location.search}`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(request),
  }).catch(() => Promise.reject(new Error(UNREACHABLE)));
  const reply = (await response.json()) as DashboardResults[Call] & { error?: { message: string } };
  if (reply.error) throw new Error(reply.error.message);
  return reply;
}

/** Has all that is on the page loaded again. */
export function refresh(): void {
  changes.dispatchEvent(new Event('change'));
}

export interface Loaded<Data> {
  /** While the next is loading, the last. */
  readonly data?: Data;
  readonly error?: string;
  readonly isLoading: boolean;
}

export function useCall<Call extends DashboardCall>(
  name: Call,
  request: DashboardRequest<Call>,
): Loaded<DashboardResults[Call]> {
  const [round, setRound] = useState(0);
  const key = JSON.stringify([request, round]);
  const [answer, setAnswer] = useState<{
    key: string;
    data?: DashboardResults[Call];
    error?: string;
  }>();
  useEffect(() => {
    let isWanted = true;
    const again = (): void => setRound(round + 1);
    changes.addEventListener('change', again);
    call(name, request).then(
      (data) => isWanted && setAnswer({ key, data }),
      (error: Error) => isWanted && setAnswer({ key, error: error.message }),
    );
    return () => {
      isWanted = false;
      changes.removeEventListener('change', again);
    };
  }, [key]);
  return { ...answer, isLoading: answer?.key !== key };
}
