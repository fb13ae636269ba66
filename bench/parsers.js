// Every parser of ours on the inputs that are worst for it, at one size and at eight times that.
// A ratio near 8 is linear, and one near 64 quadratic. An argument picks parsers by name.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { z } from 'zod';
import { scratchRoot } from './scratch.js';
import { loadSources } from './sources.js';

const SMALL = 8_000;
const FACTOR = 8;
/** Below this, a time is mostly the clock's and the collector's. */
const LEAST_MS = 0.5;
const MOST_TRIES = 5;

const SOURCES = `api/check api/requests archive/passages archive/redact clients/install/patches
  clients/install/settings-file
  clients/commit-messages clients/shell-words text/elements text/handles text/statements
  learn/lasting/proposals learn/values text/subject-words text/telling clients/clients clients/tool-output clients/transcript-file clients/user-turn documents/code/modules
  documents/code/reader documents/parsers documents/pieces documents/read learn/commands learn/compress
  learn/extract learn/statement learn/things mcp/stdio models/reply models/safetensors recall/excerpt
  recall/query recall/template recall/time/question text/sentences text/terms text/tokens`;

/** In a shape, each «part» is repeated, and the parts share the size. A "§" counts up. */
function grow(shape, size) {
  const share = size / shape.match(/«/g).length;
  return shape.replace(/«([^»]+)»/g, (_, unit) => {
    let [text, count] = ['', 0];
    while (text.length < share) text += unit.replaceAll('§', count++);
    return text;
  });
}

const runs = (...units) => units.map((unit) => `x«${unit}»x`);
const ANY = [
  ...runs('a', 'A', 'aB', '1', ' ', '\n', '\t\r', 'a ', 'a\n', 'w§ ', '. ', 'a. ', '-', '_', '/'),
  ...runs('\\', '.', ':', '*', '(', '[', '{', '<', '"', '`', '|', '数', '😀', '\u0301\u0316'),
];
const TAGS = runs('<private>', '</private>', '<threadlore>', '<system-reminder>', '<!--', ' “');
const ELEMENTS = [
  ...runs(
    '<a-b>',
    '</a-b>',
    '<a-b>x</a-b>',
    '<a-b></a-b>:',
    '```\n<a-hook></a-hook>\n',
    '<paste></paste>',
  ),
  ...['«<a »</a>', '«<ab »</ab>', '«<a-b>»«</a-b>»', '«<a§-b>»«</a§-b>»', '«a»«<a-b></a-b>»'],
];
const SHELL = runs(
  '<<E\n',
  '<<E',
  '<<E\nE\n',
  '$(cat ',
  "'",
  "$'",
  '\\"',
  '"\\',
  ';',
  ' -m a',
  '\\`',
);
const SECRETS = [
  ...runs('token=', 'pwd=(', 'password: "', ' sk-', '-eyJ', '://a:', ' a:b', ' -u', 'mysql '),
  ...runs('-----BEGIN PRIVATE KEY-----', '|key|\n', '_key=', 'secret is '),
  ...runs(
    'password ',
    'password is a1 ',
    '密码',
    'пароль "',
    'echo a|',
    'sudo -S ',
    ' --password ',
  ),
  ...runs('curl -a ', "mysql '", 'mysql \\\n', 'htpasswd -b ', 'identified by ', 'echo "'),
  ...[
    'password is «a1»',
    'password="«a »"',
    'mysql «a»',
    'mysql« »x',
    'mysql «\\\n »',
    'token=«Ab»!',
  ],
  'password« »x',
  'Bearer« »x',
  '|token«|a»\n«|1\n»',
];
const SPEECH = [
  ...runs('We use Redis. ', 'Never do w§. ', 'ok, ', 'because ', ' again', 'Redis, ', '```\n'),
  'We use Redis« »x',
  'I told you« 1 times»',
  '«a»\nHere is the log: x',
];
const MARKDOWN = [
  ...runs('\n# a', '\n- a', '\n> a', '> ', '\n\n', '\n```', '\n|a|b', '[a](', '![', '<!--', '<a '),
  '> a«\nb»',
  '«> a\n```\n»',
  '«- > a\nb\n»',
  '---\n«k§: v\n»---\n',
  '---\na: «[»\n---\n',
];
const JSON_TEXT = [
  ...['«[»', '«[»«]»', '«{"a":»', '{"a":«[»«]»}', '[«1,»1]', '{«"k§":1,»"a":1}', '{"a":"«\\\\»'],
  ...['«{}»', '«1 »', '«{\n»', '«}»', '{« »}', '{"a":1«/»\n/**/}', '«/*»'],
];
const CODE = [
  ...['x = «(»', 'x = «(»1«)»', 'x = «[»', '«{»', 'f«(a)»', 'a«.b()»', '«"»', '«a »', '«<a>»'],
  'x = «1+\n»1',
];

const ours = await loadSources(SOURCES.replace(/\S+/g, "export * from './$&.js';"));
const root = scratchRoot();
const saved = (content) => (writeFileSync(join(root, 'input'), content), join(root, 'input'));
const within = (start, shapes, end = '') => shapes.map((shape) => start + shape + end);
const said = (content, provenance = 'user') => ({ id: 1, type: 'message', provenance, content });
const PROJECT = { name: 'shop', type: 'Project' };
const REPLY = z.object({ facts: z.array(z.object({ text: z.string() })) });
const LAUNCH = { node: 'node', script: '/threadlore/runtime/bin/threadlore.js', home: '/home' };
const [claude, codex] = ['claude-code', 'codex'].map(ours.clientNamed);

const transcript = (linesOf) => async (text) => {
  const lines = linesOf?.(text).map((line) => `${JSON.stringify(line)}\n`) ?? [text];
  const skipped = { broken: 0, unknown: 0, oversized: 0 };
  const batches = ours.readTranscript(saved(lines.join('')), 0, { offset: 0, line: 0 }, skipped);
  while (!(await batches.next()).done);
};
const document = (type, path) => (text) => {
  const file = { path, text };
  const parser = new ours.Parsers([], type).for(file);
  parser.recognises?.(file);
  // As the store will: a name that every fact repeats costs nothing until it is written out.
  JSON.stringify(parser.parse(file));
};
const source = (grammar) => (text) =>
  ours.readSource({
    absolute: join(root, 'a'),
    grammar,
    text: ours.withoutPrivateCode(text),
    modules: new ours.Modules(root),
    nameOf: String,
  });
const patching = (patch) => (text) =>
  ours.install({ ...patch, path: saved(text) }, true).problem ??
  patch.revert(patch.apply(text), text);

/** Each has its shapes, and a function that reads a text. */
const PARSERS = {
  'transcript lines': [[...JSON_TEXT, ...runs('\n', '\0', '{}\n')], transcript()],
  'Claude Code transcript': [
    [...ANY, ...TAGS],
    transcript((text) =>
      [
        ['user', text],
        ['assistant', [{ type: 'tool_use', id: '1', name: 'Bash', input: { command: text } }]],
        ['user', [{ type: 'tool_result', tool_use_id: '1', content: text, is_error: true }]],
      ].map(([type, content]) => ({ type, sessionId: 's', message: { content } })),
    ),
  ],
  'Codex transcript': [
    [...ANY, ...runs('\n*** Add File: a', '\n+a', '\nOutput:', '<cwd>')],
    transcript((text) =>
      [
        ['event_msg', { type: 'user_message', message: text }],
        ['response_item', { type: 'custom_tool_call', name: 'apply_patch', input: text }],
        ['response_item', { type: 'custom_tool_call_output', output: text }],
      ].map(([type, payload]) => ({ type, payload })),
    ),
  ],
  'Cursor transcript': [
    [...ANY, ...runs('<user_query>', '<timestamp>', '\n[REDACTED]')],
    transcript((content) => ['user', 'assistant'].map((role) => ({ role, message: { content } }))),
  ],
  'hook payloads': [
    [...ANY, ...JSON_TEXT, '«/a»!'],
    (text) => {
      const tool = { tool_name: 'Shell', tool_input: { command: text }, tool_response: text };
      for (const { hooks } of ours.CLIENTS.filter((client) => client.hooks))
        for (const name of ['UserPromptSubmit', 'PostToolUse'])
          hooks.parse({ session_id: 's', hook_event_name: name, prompt: text, ...tool });
    },
  ],
  wrappers: [
    [
      ...[...ANY, ...TAGS, ...ELEMENTS, '«<user_info>»«</user_info>»', '«# x\n»a ## My request'],
      ...within('Implement this plan:\n', ANY),
      'Implement this plan:«\n»x',
      ...within('This session is being continued from\n', ANY),
    ],
    ours.partsOfTurn,
  ],
  elements: [[...ANY, ...ELEMENTS], (text) => ours.openingOf(text, 500)],
  'shell words': [[...ANY, ...SHELL], ours.simpleCommandsIn],
  'commit messages': [
    [
      ...within('git commit -m ', [...ANY, ...SHELL]),
      ...within('git commit -m "a\n', [...ANY, ...runs('Aa-', '\nGenerated ')], '"'),
      ...[
        '«git commit -F a;»',
        'git commit «-F a »',
        '«a=b»« commit»',
        '«git commit -m a;[a 1234567] b\n»',
      ],
    ],
    // Longer commands are not read, so each size is cut to stay within that.
    (text) => ours.messagesMade(text.slice(0, text.length * 0.75) + text.slice(-1), text, true),
  ],
  'Markdown statements': [
    [...ANY, ...MARKDOWN, ...runs('\n# x', '**', 'a. `', '| ', '[a]('), '|« »x', '**«a»', '«a. »`'],
    ours.statementsIn,
  ],
  'telling sentences': [
    [...ANY, ...runs('ok, ', "i'm a", 'now ', 'tests '), '«ok. »', '«done! »', 'I «also »', '«!»a'],
    (text) => [
      [...Object.values(ours.CUES), ours.CHECKS_HEADING].map((cue) => cue.test(text)),
      [ours.isNarration, ours.withoutInterjection, ours.isRoutine, ours.isQuestion].map((read) =>
        read(text),
      ),
      ours.isWholeProse({ form: 'sentence', text }),
    ],
  ],
  candidates: [
    [
      ...ANY,
      ...runs("we don't ", ', never a', 'open a PR, ', '`a` only b, so c. ', '- a b — always c\n'),
    ],
    (content) => {
      const around = { isAtWork: () => true, prompt: () => content, isAnswered: () => true };
      const memo = { provenance: 'tool', toolCall: { filesChanged: ['AGENTS.md'] } };
      return [{ provenance: 'user' }, { provenance: 'commit' }, memo].map((episode) =>
        ours.proposalsIn({ ...episode, content }, around),
      );
    },
  ],
  values: [[...ANY, 'The «a »is 1', 'The a is «1»', 'The a is 1« for a»'], ours.valueStances],
  handles: [[...ANY, ...runs(' #1§', ' AB-§', '/pull/§', ' issue ')], ours.handlesIn],
  'subject words': [
    [...ANY, ...runs(' http://a/b', 'http://', '?', 'カタカナの', '를', ' der', 'あ')],
    ours.subjectTerms,
  ],
  'tool output': [
    [...ANY, ...TAGS, ...runs('error\n', '\x1b[1', '\n '), 'Error processing line 1 of«\n »'],
    (text) => ours.clipOutput(text, true),
  ],
  decoder: [
    [...ANY, ...runs('é', 'é  ', '\r')],
    (text) => [text, Buffer.from(text, 'latin1')].map((bytes) => ours.readText(saved(bytes))),
  ],
  Markdown: [[...ANY, ...MARKDOWN], document('full-doc', 'guide.md')],
  'JSON documents': [JSON_TEXT, document('full-doc', 'data.json')],
  'decision records': [
    ['Status', 'Decision'].flatMap((heading) =>
      within(`# 1. A\n## ${heading}\n`, [...ANY, ...MARKDOWN, ...runs('superseded by ADR-§, ')]),
    ),
    document('adr', 'adr/1.md'),
  ],
  'feature specs': [
    [
      ...within('## Tasks\n### T1 a\n', ANY),
      ...within('## Tasks\n', [
        '«- T§ a (depends on T1-T2, X-1)\n»',
        '«|T§|a|\n»',
        '|«a|»\n«|T1\n»',
      ]),
      '---\ntitle: «a»\n---\n## Tasks\n«- T§ a\n»',
      '---\ndependencies: a« »b\n---\n',
    ],
    document('feature-spec', 'spec.md'),
  ],
  overviews: [
    within('# A\n## Stack\n', [...ANY, ...MARKDOWN]),
    document('project-overview', 'README.md'),
  ],
  'memory server files': [
    [
      ...JSON_TEXT,
      '{"type":"entity","name":"«a»","entityType":"b","observations":[«"o§",»"o"]}',
      '«{"type":"relation","from":"a§","to":"b","relationType":"c"}\n»',
    ],
    document('mcp-memory', 'memory.jsonl'),
  ],
  pieces: [ANY, ours.splitText],
  TypeScript: [
    [
      ...CODE,
      '«export function f§() { g(); }\n»',
      '«// a\n»',
      '/* «a » */ const «a§ = 1,\n»b = 1;',
      'class «A» {«m§() {}\n»}',
      'import {«a§,\n»} from "«b»";',
      'x = «require("a") +\n»1',
      '«İ»// </private>«// <private>\n»',
    ],
    source('typescript'),
  ],
  Python: [
    [...CODE, '«def f§(): g()\n»', '«# a\n»', 'class «A»:\n« def m§(): pass\n»', 'import a«.b»'],
    source('python'),
  ],
  safetensors: [
    [...JSON_TEXT, '{"a":{"dtype":"F32","shape":[«1,»1],"data_offsets":[0,4]}}'],
    (text) => {
      const file = Buffer.from(`${' '.repeat(8)}${text}    `);
      file.writeBigUInt64LE(BigInt(text.length));
      ours.readTensor(file, 'a');
    },
  ],
  queries: [
    [...ANY, ...runs("'a ", 'error: ', 'you ', 'before we ', '3 days ago ', 'a_b.')],
    async (text) => ours.analyseQuery(text, () => false, await ours.datesIn(text, 0)),
  ],
  templates: [
    [...ANY, ...runs('%{', '%{edges '), '%{edges}«a »'],
    (text) => ours.fillTemplate(text, { tokens: 1e6, bytes: 1e6 }, () => ['- a']),
  ],
  excerpts: [ANY, (text) => ours.excerpt(text, { start: 0, end: 400 }, [], 500)],
  redaction: [[...within('key ', ANY), ...TAGS, ...SECRETS], ours.redact],
  'redaction of fields': [
    ['{"«a»":[«1,»1]}', '{"«a»token":[«"b",»1]}', '{«"token§":"a",»"a":1}'],
    (text) => ours.redactFields(JSON.parse(text)),
  ],
  'fact readers': [[...ANY, ...TAGS, ...SPEECH], (text) => ours.extract(said(text))],
  statements: [[...ANY, ...SPEECH], (text) => ours.toStatement({ kind: 'fact', text }, PROJECT)],
  names: [[...ANY, ...runs(' Redis', ' a.ts')], (text) => ours.namesIn(text, true)],
  'commands and errors': [
    [...ANY, ...runs('\nError: a', '\n '), '«cd a && »', '«A=1 »', '«time »make test'],
    (text) => [ours.taskOf(ours.invocationOf(text)), ours.errorIn(text)],
  ],
  compressor: [
    [...ANY, ...SPEECH],
    (text) => ours.compress([said(text), said(text, 'assistant')].map(withTokens)),
  ],
  'sentences and passages': [ANY, (text) => [ours.sentences(text), ours.splitIntoPassages(text)]],
  terms: [[...ANY, ...runs("a'", 'a_', '\uff9e\u0301', '\ufdfa')], ours.termsOf],
  tokens: [[...ANY, ...runs(' \n', '数A')], ours.countTokens],
  'JSON settings': [
    [...JSON_TEXT, '{"hooks":{"Stop":[«{"hooks":[{}]},»{}]}}', '{«// a\n»}'],
    patching(ours.hooksPatch(claude, LAUNCH)),
  ],
  'TOML settings': [
    ['«[t§]\n»', '«k§ = 1\n»', '«\n»', 'a«.a» = 1', 'a = «[»', "a = '''\n[a]« »b\n'''", '«# a\n»'],
    patching(ours.serverPatch(codex, LAUNCH)),
  ],
  'model replies': [
    [...JSON_TEXT, '«<think>»', '{"facts":[«{"text":"§"},»1]}«}»'],
    (text) => ours.readReply(text, REPLY),
  ],
  'stdio lines': [
    [...JSON_TEXT, '«\n»', '{«"a":"b",»', '«"id":1,»'],
    async (text) => {
      const input = Readable.from(text.match(/[^]{1,64}/g).map((part) => Buffer.from(part)));
      const transport = new ours.LineTransport(input, new PassThrough().resume());
      await Promise.all([new Promise((done) => (transport.onclose = done)), transport.start()]);
    },
  ],
  requests: [
    ['{"messages":[«1,»1]}', '{«"k§":1,»"a":1}', '{"messages":«[»«]»}'],
    (text) => ours.check(ours.addMessagesRequest, JSON.parse(text)),
  ],
};

function withTokens(episode) {
  return { ...episode, tokens: episode.content.length / 4 };
}

/** Of processor time, which other work on the machine does not add to. */
async function milliseconds(read, text) {
  const started = process.cpuUsage();
  try {
    await read(text);
  } catch (error) {
    // A refusal is an answer too, but a fault is not.
    if (error instanceof TypeError || error instanceof RangeError) throw error;
  }
  const { user, system } = process.cpuUsage(started);
  return (user + system) / 1000;
}

/** The best of several tries where the first looks bad, since a pause only ever adds time. */
async function measure(read, shape) {
  const texts = [grow(shape, SMALL), grow(shape, SMALL * FACTOR)];
  let [small, large, ratio] = [Infinity, Infinity, Infinity];
  for (let tries = 0; tries < MOST_TRIES && ratio > FACTOR * 1.25; tries++) {
    small = Math.min(small, await milliseconds(read, texts[0]));
    large = Math.min(large, await milliseconds(read, texts[1]));
    ratio = large / Math.max(small, LEAST_MS);
    if (large > 2_000) break;
  }
  return { shape: JSON.stringify(shape).slice(1, -1).slice(0, 44), ratio, large };
}

const rows = {};
for (const [name, [shapes, read]] of Object.entries(PARSERS)) {
  if (!name.includes(process.argv[2] ?? '')) continue;
  const results = [];
  for (const shape of shapes) results.push(await measure(read, shape));

  const [worst, slowest] = ['ratio', 'large'].map((key) =>
    results.reduce((most, each) => (each[key] > most[key] ? each : most)),
  );
  rows[name] = {
    shapes: shapes.length,
    'worst ratio': Number(worst.ratio.toFixed(1)),
    'its shape': worst.shape,
    'slowest, ms': Math.round(slowest.large),
    'slowest shape': slowest.shape,
  };
}
console.log(`From ${SMALL} to ${SMALL * FACTOR} characters:`);
console.table(rows);
