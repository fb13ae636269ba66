import type { DocumentEntity, DocumentParser, DocumentSection } from '../../api/documents.js';
import { safelyClipped } from '../../archive/redact.js';
import { embedded, items, text, type Json } from '../../clients/json.js';
import { withFullStop } from '../fields.js';

const LINES_TRIED = 5;
const LINES_NAMED = 5;
/** Each observation repeats its entity's name. */
const LONGEST_NAME = 200;
/** So that a section stays one piece, and each fact's evidence holds its words. */
const OBSERVATIONS_TOGETHER = 8;

/** The file of the reference MCP memory server: entities with observations, and relations. */
export const memoryServerFiles: DocumentParser = {
  type: 'mcp-memory',
  extensions: ['.jsonl', '.json'],
  recognises: (file) =>
    file.text
      .slice(0, 1_000_000)
      .trimStart()
      .split('\n', LINES_TRIED)
      .some((line) => kindOf(embedded(line)) !== undefined),
  parse(file) {
    const lines = file.text
      .split('\n')
      .map((line, at) => ({ line, number: at + 1, record: embedded(line) }));
    const records = lines.map(({ record }) => record);
    const entities = new Map<string, DocumentEntity>();
    for (const record of records.filter((each) => kindOf(each) === 'entity'))
      entities.set(String(record.name), {
        name: nameOf(record.name),
        type: typeName(record.entityType),
      });
    const named = (name: unknown): DocumentEntity =>
      entities.get(String(name)) ?? { name: nameOf(name) };

    const broken = lines.filter(({ line, record }) => line.trim() !== '' && !kindOf(record));
    const numbers = broken.slice(0, LINES_NAMED).map(({ number }) => number);
    return {
      title: 'MCP memory server',
      sections: records.flatMap((record) => {
        const kind = kindOf(record);
        if (kind === 'entity') return describe(named(record.name), items(record.observations));
        return kind
          ? relate(named(record.from), String(record.relationType), named(record.to))
          : [];
      }),
      warnings:
        broken.length > 0
          ? [
              `Skipped what is neither an entity nor a relation, on line ${numbers.join(', ')}${broken.length > LINES_NAMED ? ` and ${broken.length - LINES_NAMED} more` : ''}.`,
            ]
          : [],
    };
  },
};

function kindOf(record: Json): 'entity' | 'relation' | undefined {
  const has = (...keys: string[]): boolean => keys.every((key) => text(record[key])?.trim());
  if (record.type === 'entity' && has('name') && 'entityType' in record) return 'entity';
  return record.type === 'relation' && has('from', 'to', 'relationType') ? 'relation' : undefined;
}

function nameOf(given: unknown): string {
  return safelyClipped(String(given), LONGEST_NAME);
}

function describe(entity: DocumentEntity, given: readonly unknown[]): DocumentSection[] {
  const observations = given.flatMap((each) => text(each)?.trim() || []);
  const count = Math.max(1, Math.ceil(observations.length / OBSERVATIONS_TOGETHER));
  return Array.from({ length: count }, (_, at) => {
    const some = observations.slice(at * OBSERVATIONS_TOGETHER, (at + 1) * OBSERVATIONS_TOGETHER);
    return {
      headings: [entity.name],
      text: some.map((each) => `- ${each}`).join('\n') || `A ${entity.type ?? 'thing'}.`,
      entities: [entity],
      facts: some.map((each) => ({ content: `${entity.name}: ${each}`, subject: entity })),
    };
  });
}

function relate(
  subject: DocumentEntity,
  predicate: string,
  object: DocumentEntity,
): DocumentSection {
  const content = withFullStop(`${subject.name} ${predicate.replaceAll('_', ' ')} ${object.name}`);
  return {
    headings: [subject.name],
    text: content,
    facts: [{ content, subject, predicate, object }],
  };
}

/** "code_module" is CodeModule. */
function typeName(given: unknown): string | undefined {
  const words =
    text(given)
      ?.slice(0, 100)
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  const name = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
  // These two stand for our own user and projects.
  return name === 'User' ? 'Person' : name === 'Project' ? 'Topic' : name || undefined;
}
