import type { Episode } from '../../archive/episodes.js';
import type { Query } from '../query.js';
import { BOOSTS, VOICES, VOICES_FOR_ASSISTANT } from '../weights.js';

/** A factor for who spoke: the person named, and the user unless the assistant is asked about. */
export function speakerFactor(
  { name, provenance }: Episode,
  { speakers, asksAssistant }: Query,
): number {
  const isNamed = name !== undefined && speakers.includes(name.toLowerCase().split(' ')[0] ?? '');
  return (
    (asksAssistant ? VOICES_FOR_ASSISTANT : VOICES)[provenance] *
    (isNamed ? BOOSTS.namedSpeaker : 1)
  );
}
