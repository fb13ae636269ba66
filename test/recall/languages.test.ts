import { decode } from 'gpt-tokenizer';
import { expect, test } from 'vitest';
import { inflectionsOf } from '../../src/text/inflection.js';
import { scratchMemory, user } from '../support/memory.js';
import { workplace } from '../support/work.js';

/** What was said, and the words that must each find it. */
const FOUND = [
  ["Il faut reconstruire l'index jusqu’aujourd’hui", 'index', "d'index"],
  ["Controlla la scadenza dell'abbonamento", 'abbonamento', 'abbonamenti', 'scadenze'],
  ['Les requêtes principales échouent', 'requête', 'requetes', 'échouer'],
  ['Revisamos las facturaciones duplicadas', 'facturación', 'duplicado'],
  ['As configurações foram apagadas', 'configuração', 'configuracoes'],
  ['Die Datenbanken liegen in der Hauptstraße', 'Datenbank', 'Hauptstrasse'],
  ['Der Schlüssel fehlt in den Verträgen', 'Schluessel', 'Schlussel', 'Vertrag'],
  ['Die Pruefung läuft', 'Prüfung'],
  ['De instellingen zijn verwijderd', 'instelling'],
  ['Tietokannassa on virhe', 'tietokannan'],
  ['Brakuje hasła dla użytkowników', 'użytkownik', 'haslo', 'hasło'],
  ["Kubernetes'te dosyalarımız kayboldu", 'kubernetes', 'dosya', 'dosyalarimiz'],
  ['İstek başarısız', 'istek', 'BAŞARISIZ'],
  ['Обновили счётчики в таблицах', 'счетчик', 'таблица', 'таблицей'],
  ['Перевірте налаштування серверів', 'сервер', 'налаштувань'],
  ['Οι ρυθμίσεις του διακομιστή', 'διακομιστής', 'ρυθμισεις', 'ΡΥΘΜΙΣΗ'],
  ['מחקנו את הקבצים מהטבלה', 'טבלה', 'בטבלה', 'קבצים'],
  ['שָׁלוֹם למשתמשים', 'שלום', 'משתמש'],
  ['تم تحديث الإعدادات بالخادم', 'خادم', 'الخادم', 'اعدادات', 'إعداد'],
  ['مُشْكِلَة جديدة', 'مشكلة', 'المشكله'],
  ['फ़ाइलों को हटाया', 'फाइल'],
  ['Мʼясо та lʼannuaire', "м'ясо", 'annuaire'],
  ['Las redes fallan, w bazie', '¿Qué pasa con la red?', 'baza'],
  ['회의록을 배포했습니다', '회의록은', '배포합니다'],
  ['サーバの設定を直した', 'サーバー', '直す'],
];

test('elision, inflection, attached articles and spelling hide no word, and bring no other message', async () => {
  const memory = scratchMemory();
  for (const [text] of FOUND) await memory.addMessages({ messages: [user(text)] });
  const found = {};
  for (const word of FOUND.flatMap(([, ...words]) => words)) found[word] = await memory.found(word);
  expect(found).toEqual(
    Object.fromEntries(FOUND.flatMap(([text, ...words]) => words.map((word) => [word, [text]]))),
  );
});

test.each([
  ["it isn't done, and we can't load it", ['one', 'oad', 'isn']],
  ['The comparison of companies and components', ['¿Dónde está la compra?']],
  ['Котлета и дома', ['кто', 'код']],
])('%j is not found by a word that is only like a part of it', async (text, words) => {
  const memory = scratchMemory();
  await memory.addMessages({ messages: [user(text)] });
  for (const word of words) expect(await memory.found(word)).toEqual([]);
});

test('the very form that was asked for comes first', async () => {
  const memory = scratchMemory();
  const said = ['Ask Kowalska.', 'Ask Kowalski.'];
  for (const text of said) await memory.addMessages({ messages: [user(text)] });
  expect([await memory.found('Kowalska'), await memory.found('Kowalski')]).toEqual([
    said,
    said.toReversed(),
  ]);
});

test('a fact is found by another form of its word, and leaves the index when it is forgotten', async () => {
  const memory = scratchMemory();
  const content = 'Миграции запускаются только ночью.';
  const { uuid } = await memory.store({ content });
  expect(await memory.context('миграция')).toContain(content);
  await memory.forget({ uuids: [uuid] });
  expect(await memory.context('миграция')).not.toContain(content);
});

test('the prompt hook finds earlier work by other forms of its words', async () => {
  const { session, prompt } = workplace();
  await session('refunds', ({ user, edit, assistant }) => [
    user('исправь округление возвратов в накладных'),
    edit('src/refunds.ts'),
    assistant('Округление возвратов в накладных исправлено: теперь считаем в копейках.'),
  ]);
  expect(await prompt('опять ошибка с округлением возврата в накладной')).toContain(
    'thread refunds',
  );
  expect(await prompt('опять ошибка с отправкой письма')).toBeUndefined();
});

test('no word of any language makes a stemmer fail', () => {
  const words = Array.from({ length: 190_000 }, (_, token) => decode([token]).trim()).filter(
    (word, at) => /^[\p{L}\p{M}]{3,}$/u.test(word) && (at % 20 === 0 || /[^ -~]/.test(word)),
  );
  expect(words.length).toBeGreaterThan(20_000);
  expect(words.flatMap((word) => inflectionsOf(word, [], () => []))).toEqual([]);
});
