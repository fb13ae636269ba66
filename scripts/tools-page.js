// Makes docs/tools.md from the tools' definitions. test/docs.test.ts holds the page to it.

const INTRODUCTION = `# Tools

<!-- Made from src/mcp by "npm run snapshots". -->

A reply is one JSON text with \`success: true\`. A failure has \`isError\` and \`{success: false, error: {code, message, context?}}\`,
where \`code\` is one of CODES. A reply may have a \`notice\` for the user.
[results.ts](../src/api/results.ts) and [model-results.ts](../src/api/model-results.ts) have every field of every result, and
[the limits](commands.md#limits) hold for every call.

Every tool takes an optional [\`project\`](guides/memory.md#projects). Times are ISO 8601, and one with no zone is in UTC. An id may be cut
to a unique prefix of eight characters or more; to write to or delete a thread by a prefix, its id must be a UUID. The names on the wire are Zep's:
an edge is a fact, a node is an entity, and \`sessionId\` is a thread's id. Arguments in bold are required.`;

const code = (word) => `\`${word}\``;

export function toolsPage({ core, extra, prompts, errorCodes }) {
  return [
    INTRODUCTION.replace('CODES', errorCodes.map(code).join(', ')),
    '## Core',
    ...core.map(section),
    '## With `--tools all`',
    ...extra.map(section),
    '## Prompts',
    'Clients show these as [slash commands](guides/control.md#slash-commands). They are no part of the tools, and cost no tokens until one is used.',
    promptTable(prompts),
  ].join('\n\n');
}

/** Every argument of a JSON schema, the nested ones too, as {path, type, values, isRequired, description}. */
export function argumentsOf({ properties = {}, required = [] }, prefix = '') {
  return Object.entries(properties).flatMap(([name, schema]) => {
    const path = prefix + name;
    const inner = schema.items ?? schema;
    const { description } = schema;
    return [
      {
        path,
        type: typeOf(schema),
        values: inner.enum ?? [],
        isRequired: required.includes(name),
        description,
      },
      ...argumentsOf(inner, `${path}${schema.items ? '[]' : ''}.`),
    ];
  });
}

function promptTable(prompts) {
  const rows = prompts.map(({ name, description, argument }) => [
    code(name),
    description,
    `${code(argument.name)}: ${argument.description}`,
  ]);
  return table([['Prompt', 'Does', 'Optional argument'], ...rows]);
}

function table([heading, ...rows]) {
  return [heading, heading.map(() => '-'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

function typeOf({ type = 'object', items, anyOf }) {
  if (anyOf) return anyOf.map(typeOf).join(' or ');
  return items ? `${typeOf(items)}[]` : type;
}

function section({ name, manual, listing }) {
  const { description, inputSchema } = listing();
  const rows = argumentsOf(inputSchema)
    .filter(({ path }) => path !== 'project')
    .map(({ path, type, values, isRequired, description }) => [
      isRequired ? `**${code(path)}**` : code(path),
      type,
      [values.map(code).join(', '), description].filter(Boolean).join('. '),
    ]);
  return [
    `### ${code(name)}`,
    description,
    rows.length > 0 && table([['Argument', 'Type', ''], ...rows]),
    `Returns ${manual.returns} ${manual.notes ?? ''}`,
  ]
    .filter(Boolean)
    .join('\n\n');
}
