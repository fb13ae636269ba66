import { copyFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { integrityOf } from '../support/contents.js';
import { restored } from '../support/keeping.js';
import { scratchMemory } from '../support/memory.js';
import { connect, ROOT } from '../support/processes.js';
import { bytesUnder, scratchFolder } from '../support/scratch.js';

// The release with store format 1 left invented passwords in clear: in a prompt, a command, a rule that was then pinned,
// a decision and a note with entities of their names, and a batch that was never started. It also indexed other languages.

const FOLDER = join(ROOT, 'test/released/masked-by-format-1');
const SECRETS = /quokka7|gibbon9|okapi5|tapir3|zebra17|lemur4/i;
const FACTS = [
  'Always set the password to [REDACTED] on staging.',
  'I changed the password to [REDACTED] for the kiosk.',
  "Le thé vient de l'Himalaya.",
  'We decided to use Postgres because I set the password to [REDACTED] there.',
];

function oldStore() {
  const home = scratchFolder();
  copyFileSync(join(FOLDER, 'memory.db'), join(home, 'memory.db'));
  return home;
}

test('an upgrade takes the secrets that were missed out of every file, and loses nothing else', async () => {
  const home = oldStore();
  expect(bytesUnder(home).match(new RegExp(SECRETS, 'gi')).length).toBeGreaterThan(8);
  const memory = scratchMemory({ home, project: 'teashop' });
  await memory.observe();

  expect(bytesUnder(home)).not.toMatch(SECRETS);
  expect(readdirSync(home).filter((name) => name.endsWith('.bak'))).toEqual([]);
  expect(await memory.facts()).toEqual(FACTS);
  expect(await memory.index()).toContain('Pinned:\n- Always set the password');
  expect((await memory.getMessages({ threadId: 'staging' })).messages).toHaveLength(4);
  expect((await memory.found('staging login broken'))[0]).toContain('to [REDACTED] yesterday');
  expect((await memory.status()).jobs).toMatchObject({ pending: 0, failed: 0 });
  expect(integrityOf(home)).toEqual(['ok']);
});

test.each(['memory.db', 'export.jsonl'])('so does restoring its %s', async (name) => {
  const file = join(scratchFolder(), name);
  copyFileSync(join(FOLDER, name), file);
  const memory = await restored(file);
  expect(bytesUnder(memory.home)).not.toMatch(SECRETS);
  expect(await memory.facts()).toEqual(FACTS);
});

test('a server does that by itself', async () => {
  const home = oldStore();
  await connect({ env: { THREADLORE_HOME: home } });
  // Reading the files from here would drop no lock of the server's.
  await expect.poll(() => SECRETS.test(bytesUnder(home)), { timeout: 30_000 }).toBe(false);
});

test('words of other languages are found as before until the indexes are new, and then in every form', async () => {
  const memory = scratchMemory({ home: oldStore(), project: 'teashop' });
  const hits = (...words) =>
    Promise.all(words.map(async (word) => (await memory.found(word)).length));
  const asWritten = ["l'inventaire", 'отчёт', 'ρυθμίσεις'];
  expect(await hits(...asWritten)).toEqual([1, 1, 1]);
  await memory.observe();
  expect(await hits(...asWritten, 'inventaire', 'отчет', 'ρυθμιση')).toEqual([1, 1, 1, 1, 1, 1]);
  expect(await memory.edges('Himalaya')).toHaveLength(1);
});

test('what is forgotten before the indexes are new leaves no term behind', async () => {
  const home = oldStore();
  const memory = scratchMemory({ home, project: 'teashop' });
  await memory.forget({ threadId: 'notes' });
  expect(bytesUnder(home)).not.toContain('inventair');
  await memory.observe();
  expect(integrityOf(home)).toEqual(['ok']);
});
