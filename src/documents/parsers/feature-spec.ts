import { posix } from 'node:path';
import type { DocumentEntity, DocumentFact, DocumentParser } from '../../api/documents.js';
import { readDate } from '../dates.js';
import { fieldOf, fieldsIn, leadOf, listItems, partOf, tableIn, withFullStop } from '../fields.js';
import { MARKDOWN_EXTENSIONS, outlineOf, plain, type Markdown, type Section } from '../markdown.js';
import { wholeIfShort } from '../pieces.js';

const NAMED_AS_ONE = /(?:^|\/)(?:(?:[^/]*[-_])?feature[-_]spec[^/]*|specs?\/[^/]+\/tasks\.\w+)$/i;
const TASKS = /^(?:implementation )?(?:tasks|task (?:list|breakdown))$/;
const OVERVIEW = /^(?:overview|summary|description|goals?|purpose|problem)$/;
/** Under "Tasks", any ticket's id will do. Elsewhere "UTF-8" and "FR-001" look the same, so only these. */
const SURE_ID = /^(?:TASK|FEAT|T\d)/;
const ID = String.raw`(?:[Tt]ask \d{1,20}|[A-Za-z]{1,40}(?:-[A-Za-z\d]{1,40}){0,3}-\d{1,20}|T\d{1,20})`;
const TASK = new RegExp(String.raw`^\x60?(${ID})\b\x60?[\s:.—–|-]*(.*)`);
const ANY_ID = new RegExp(String.raw`\b(?:${ID}|FEAT-[\w-]+)\b`, 'g');
const DEPENDS = /\(?\b(?:depends on|dependenc(?:y|ies):|blocked by):?([^)]*)\)?/i;
/** A task is found by search. The index has room only for the feature. */
const IMPORTANCE = { feature: 0.55, detail: 0.4 } as const;
const LONGEST_NAME = 200;
const LONGEST_RANGE = 100;

interface Task {
  readonly id?: string;
  readonly name: string;
  readonly fields: Map<string, string>;
  readonly section: Section;
}

export const featureSpecs: DocumentParser = {
  type: 'feature-spec',
  extensions: MARKDOWN_EXTENSIONS,
  recognises(file) {
    const outline = outlineOf(file);
    if (fieldOf(outline, 'feature id') !== undefined) return true;
    const isNamed =
      NAMED_AS_ONE.test(file.path) || /^feature(?: spec\w*)? *[:—–]/i.test(outline.title ?? '');
    const tasks = isNamed || partOf(outline, TASKS).length > 0 ? tasksIn(outline) : [];
    return tasks.some(({ id }) => id ?? isNamed);
  },
  parse(file) {
    const outline = outlineOf(file);
    const id = firstLine(fieldOf(outline, 'feature id'))?.toUpperCase();
    const name =
      firstLine(fieldOf(outline, 'feature name')) ||
      outline.title?.replace(/^(?:feature(?: spec(?:ification)?)?|tasks) *[:—–-] */i, '').trim() ||
      posix.parse(file.path).name;
    const state = stateOf((field) => fieldOf(outline, field));
    const feature = { name: id ?? name, type: 'Feature', attributes: { title: name, ...state } };
    const overview = partOf(outline, OVERVIEW)[0];
    const facts = new Map<Section | undefined, DocumentFact[]>();
    const add = (section: Section | undefined, ...found: DocumentFact[]): void => {
      if (!facts.get(section)?.push(...found)) facts.set(section, found);
    };

    const home = overview ?? outline.sections.find(({ text }) => text !== '');
    add(home, {
      content:
        `${withFullStop(`Feature ${id ? `${id}: ` : ''}${name}${inBrackets(state)}`)} ${leadOf(overview?.text ?? '', 200)}`.trim(),
      predicate: 'HAS_FEATURE',
      object: feature,
      importance: IMPORTANCE.feature,
    });
    const own = partOf(outline, /^dependencies$/).find(({ headings }) => headings.length === 1);
    const listed =
      outline.frontMatter.dependencies === undefined ? '' : fieldOf(outline, 'dependencies');
    for (const other of new Set(
      [...listItems(own?.text ?? ''), ...(listed?.split(',') ?? [])].flatMap(nameAtStart),
    ))
      add(
        own ?? home,
        dependency(feature, { name: other, type: /^FEAT/i.test(other) ? 'Feature' : undefined }),
      );

    // "T001" is in every feature's list, so it is known with its feature's name.
    const entityOf = (task: string): DocumentEntity => ({
      name: /^(?:T|TASK-)\d+$/i.test(task) ? `${feature.name} ${task}` : task,
      type: /^FEAT/i.test(task) ? 'Feature' : 'Task',
    });
    const tasks = tasksIn(outline);
    const idsIn = idReader(tasks.flatMap((task) => task.id ?? []));
    for (const { id: taskId, name: title, fields, section } of tasks) {
      const taskState = stateOf((field) => fields.get(field));
      const task = { ...entityOf(taskId ?? title), attributes: { title, ...taskState } };
      const needs = fields.get('dependencies') ?? fields.get('depends on') ?? '';
      add(
        section,
        {
          content: withFullStop(
            `Task ${taskId ? `${taskId} ` : ''}of ${feature.name}: ${title}${inBrackets(taskState)}`,
          ),
          subject: task,
          predicate: 'PART_OF',
          object: feature,
          importance: IMPORTANCE.detail,
        },
        ...idsIn(needs).map((other) => dependency(task, entityOf(other))),
      );
    }

    const { date, warning } = readDate(fieldOf(outline, 'date', 'created'));
    return {
      title: outline.title ?? name,
      date,
      sections: wholeIfShort(
        outline.text,
        outline.sections.map((section) => ({ ...section, facts: facts.get(section) })),
      ),
      warnings: [...outline.warnings, ...(warning ? [warning] : [])],
    };
  },
};

/** Tasks are headings, list items or a table's rows: under "Tasks", or anywhere if they have ids. */
function tasksIn(outline: Markdown): Task[] {
  const part = partOf(outline, TASKS);
  const sections = part.length > 0 ? part : outline.sections;
  const isTask = ({ id = '' }: Task): boolean => part.length > 0 || SURE_ID.test(id);
  const headed = sections
    .flatMap((section): Task | [] => {
      const [, id, name = ''] = TASK.exec(section.headings.at(-1) ?? '') ?? [];
      return id ? { id: idOf(id), name, fields: fieldsOfTask(section.text), section } : [];
    })
    .filter(isTask);
  return headed.length > 0
    ? headed
    : sections.flatMap((section) => [...rowsIn(section), ...itemsIn(section)]).filter(isTask);
}

/** Dependencies may also be a list under their label. */
function fieldsOfTask(text: string): Map<string, string> {
  return fieldsIn(
    text
      .slice(0, 6_000)
      .replace(/(?<=(?:dependencies|depends on)[*_:]{1,5})\s*((?:\n *[-*] .+)+)/i, (list) =>
        list.replaceAll('\n', ' '),
      ),
  );
}

function itemsIn(section: Section): Task[] {
  return section.text.split('\n').flatMap((line): Task | [] => {
    const [, box, written] =
      /^ {0,8}(?:[-*+]|\d+[.)]) +(?:\[([ xX])\] +)?(.+)/.exec(line.slice(0, 1_000)) ?? [];
    if (!written) return [];
    const text = plain(written);
    const [, id, rest = text] = TASK.exec(text) ?? [];
    const fields = new Map([['dependencies', DEPENDS.exec(rest)?.[1] ?? '']]);
    if (box) fields.set('status', box === ' ' ? 'open' : 'done');
    const name = rest
      .replace(DEPENDS, '')
      .replace(/^(?:\[\w+\] *)+/, '')
      .trim()
      .slice(0, LONGEST_NAME);
    // An indented item with no id is a note on the one above.
    return name && (id ?? !line.startsWith(' '))
      ? { id: id && idOf(id), name, fields, section }
      : [];
  });
}

function rowsIn(section: Section): Task[] {
  const [header = [], ...rows] = tableIn(section.text);
  return rows.flatMap((cells): Task | [] => {
    const [, id, rest] = TASK.exec(cells[0] ?? '') ?? [];
    if (!id) return [];
    const fields = new Map(
      cells.map((cell, at) => [header[at]?.slice(0, 40).toLowerCase() ?? '', cell]),
    );
    return { id: idOf(id), name: rest || cells[1] || id, fields, section };
  });
}

function dependency(subject: DocumentEntity, object: DocumentEntity): DocumentFact {
  return {
    content: `${subject.name} depends on ${object.name}.`,
    subject,
    predicate: 'DEPENDS_ON',
    object,
    importance: IMPORTANCE.detail,
  };
}

function idOf(written: string): string {
  return written.toUpperCase().replace(' ', '-');
}

/** Finds the tasks and features that a text names. "T001-T003" is all from the one to the other. */
function idReader(known: readonly string[]): (text: string) => string[] {
  const places = new Map(known.map((id, at) => [id, at] as const).reverse());
  const range = (_: string, first: string, last: string): string => {
    const from = places.get(first) ?? 0;
    return known
      .slice(from, Math.min(from + LONGEST_RANGE, (places.get(last) ?? -1) + 1))
      .join(' ');
  };
  return (text) => {
    const spelt = text.slice(0, 2_000).replace(/\b(T\d+) ?[-–] ?(T\d+)\b/g, range);
    return [...new Set(spelt.match(ANY_ID)?.map(idOf))].filter(
      (id) => SURE_ID.test(id) || places.has(id),
    );
  };
}

/** "FEAT-DB" in "FEAT-DB (database setup)". */
function nameAtStart(item: string): string[] {
  const name =
    item
      .split(/[(:—–]| - /)[0]
      ?.replaceAll('`', '')
      .trim() ?? '';
  return name.length > 0 && name.length <= 60 && !/^(?:none|no|n\/a)\b/i.test(name) ? [name] : [];
}

function stateOf(field: (name: string) => string | undefined): Record<string, string> {
  return Object.fromEntries(
    ['status', 'priority'].flatMap((name) => {
      const value = firstLine(field(name))?.toLowerCase();
      return value ? [[name, value]] : [];
    }),
  );
}

function inBrackets({ status, priority }: Record<string, string>): string {
  const notes = [status, priority && `${priority} priority`].filter(Boolean);
  return notes.length > 0 ? ` (${notes.join(', ')})` : '';
}

function firstLine(text: string | undefined): string | undefined {
  return plain(text?.split('\n')[0]?.slice(0, LONGEST_NAME) ?? '') || undefined;
}
