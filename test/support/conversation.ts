import { assistant, user } from './memory.js';

const SUBJECTS = [
  'invoice',
  'ledger',
  'refund',
  'webhook',
  'session',
  'cursor',
  'schema',
  'tariff',
  'payout',
  'audit',
];
const PARTS = ['parser', 'queue', 'cache', 'index', 'handler', 'export', 'report'];

/** A long, varied working conversation, the same each time. */
export function longConversation(turns, at = () => undefined) {
  return Array.from({ length: turns }, (_, turn) => {
    const thing = `${SUBJECTS[turn % SUBJECTS.length]} ${PARTS[turn % PARTS.length]} ${turn}`;
    const detail = Array.from(
      { length: 12 },
      (_, step) =>
        `Step ${step} of the ${thing} reads ${turn * 31 + step} rows and hands them to the ${PARTS[(turn + step) % PARTS.length]}.`,
    );
    return [
      user(`Please speed up the ${thing}, it takes ${turn + 3} seconds.`, at(turn)),
      assistant(`${detail.join(' ')} Updated the ${thing} to batch its reads.`, at(turn)),
    ];
  }).flat();
}
