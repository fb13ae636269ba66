import { openDatabase } from './sqlite.js';

/** The baseline: one FTS5 row for each message, and a query that ORs the question's words. */
export function openBm25(path = ':memory:') {
  const db = openDatabase(path);
  db.exec(`CREATE VIRTUAL TABLE IF NOT EXISTS messages
           USING fts5 (content, thread UNINDEXED, position UNINDEXED, tokenize = porter)`);
  const insert = db.prepare('INSERT INTO messages VALUES (?, ?, ?)');
  const select = db.prepare(
    'SELECT content, thread, position AS "index" FROM messages WHERE messages MATCH ? ORDER BY rank LIMIT ?',
  );
  return {
    add: db.transaction((threads) => {
      for (const { threadId, messages } of threads)
        messages.forEach(({ content }, index) => insert.run(content, threadId, index));
    }),
    search(query, limit) {
      const words = new Set(query.toLowerCase().match(/[\p{L}\p{N}]+/gu));
      return select.all([...words].map((word) => `"${word}"`).join(' OR '), limit);
    },
    close: () => db.close(),
  };
}
