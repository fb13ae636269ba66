import { describe, expect, test } from 'vitest';
import { redact } from '../../src/archive/redact.js';
import { scratchMemory, user } from '../support/memory.js';
import { bytesUnder, repository, scratchFolder } from '../support/scratch.js';

// Put together here, so that no scanner takes this file for a leak.
const body = 'Zq7Kx9Wm2Pv5Rt8Yb3Nc6Hd4Jf1Lg0SaZq7Kx9Wm';
const pem = (end) => `-----BEGIN RSA ${'PRIVATE'} KEY-----\n${body}\n${body}\n${end}`;
const jwt = ['eyJhbGciOiJIUzI1NiJ9', 'eyJzdWIiOiIxIn0', body].join('.');

const SECRETS = [
  ...[
    'sk-',
    'sk-proj-',
    'sk-ant-api03-',
    'ghp_',
    'github_pat_',
    'glpat-',
    'sk_live_',
    'xoxb-',
    'AIza',
    'npm_',
    'hf_',
    'whsec_',
  ].map((prefix) => `use ${prefix}${body} here`),
  `AKIA${'ZQ7KX9WM2PV5RT8Y'}`,
  jwt,
  pem(`-----END RSA ${'PRIVATE'} KEY-----`),
  pem(''),
  JSON.stringify({ key: pem(`-----END RSA ${'PRIVATE'} KEY-----`) }),
  JSON.stringify(`line\nghp_${body}`),
  'postgres://app:Zq7Kx9Wm@db.internal:5432/app',
  'redis://:Zq7Kx9Wm@cache',
  'mysql://root:p@ss/Zq7Kx9Wm@10.0.0.1/db',
  'log in as admin:Zq7Kx9Wm@bastion.example.com',
  'PASSWORD=Zq7Kx9Wm',
  `STRIPE_KEY=${body}`,
  'PASS=Zq7Kx9Wm',
  'DB_PW=Zq7Kx9Wm',
  'DB_PASSWORD_RO=Zq7Kx9Wm',
  'SECRET_KEY_JWT=Zq7Kx9Wm',
  'os.environ["API_KEY"] = "Zq7Kx9Wm"',
  "define('DB_PASSWORD', 'Zq7Kx9Wm');",
  'ENV DB_PASSWORD Zq7Kx9Wm',
  '- name: DB_PASSWORD\n  value: Zq7Kx9Wm',
  '{"name":"DB_PASSWORD","value":"Zq7Kx9Wm"}',
  '{"password":{"value":"Zq7Kx9Wm"}}',
  '{"api_keys":["Zq7Kx9Wm"]}',
  "CREATE USER app WITH PASSWORD 'Zq7Kx9Wm!';",
  "ALTER USER root IDENTIFIED BY 'Zq7Kx9Wm';",
  `aws configure set aws_secret_access_key ${body}`,
  'docker login -u bob -p Zq7Kx9Wm',
  'redis-cli -a Zq7Kx9Wm ping',
  `https://${body}@github.com/a/b.git`,
  'machine example.com login bob password Zq7Kx9Wm',
  'export DB_PASSWORD="two words Zq7Kx9Wm"',
  'PGPASSWORD=ab;Zq7Kx9Wm psql',
  `AWS_SECRET_ACCESS_KEY = ${body}`,
  'password: Zq7Kx9Wm',
  '{"apiKey":"Zq7Kx9Wm2Pv5"}',
  String.raw`{\"password\": \"Zq7Kx9Wm\"}`,
  'Server=db;User Id=sa;Pwd=Zq7Kx9Wm;',
  'https://example.com/hook?id=4&access_token=Zq7Kx9Wm2Pv5&x=1',
  `curl -H "Authorization: Bearer ${body}"`,
  'curl -u ana:Zq7Kx9Wm https://example.com',
  'mysql -u root -pZq7Kx9Wm app',
  'deploy --token Zq7Kx9Wm2Pv5',
  'The password for the staging database is Zq7Kx9Wm.',
  `my API key is ${body}`,
  'before <private>Zq7Kx9Wm</private> after',
  'never closed <private>Zq7Kx9Wm',
];

const HARMLESS = [
  'commit 9fceb02d0ae598e95dc970b74767f19372d61af8 and 550e8400-e29b-41d4-a716-446655440000',
  'sha256:e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855',
  'max_tokens=500, token: string, password: string;',
  'const password = getPassword(); const token = tokens[0];',
  'connect(password=password, api_key=self.api_key)',
  'API_KEY=${API_KEY} and PASSWORD=$DB_PASSWORD and TOKEN=<your token>',
  'The password is hashed with bcrypt, and the token is expired.',
  'git@github.com:acme/api.git, http://localhost:3000/@vite/client, npm:react@latest, node:20@sha256:abc',
  'interface U { password: Buffer; token: JwtPayloadWithRefreshInfo }',
  "Meet at 10:30@office; implementation 'com.x:lib@aar'",
  'The secret is base64 encoded',
  'CACHE_KEY=users:2026:page:12345 TOKEN_FILE=run/secrets/token1 max_token_count=12000000',
  'Use <private> tags, as in `<private>`. The port is 5433.',
  'PWD=/home/ana/app',
  'the task-management-and-scheduling-service uses scikit-learn',
  'if (password === confirm) return;',
];

describe('redaction', () => {
  test.each(SECRETS)('masks %#', (text) => {
    expect(redact(text)).not.toMatch(/Zq7Kx9Wm/i);
    expect(redact(redact(text))).toBe(redact(text));
  });

  test.each(HARMLESS)('leaves alone: %s', (text) => {
    expect(redact(text)).toBe(text);
  });

  test('keeps the text around a secret, and keeps JSON valid', () => {
    expect(redact('Use postgres://app:Zq7Kx9Wm@db/app now.')).toBe(
      'Use postgres://app:[REDACTED]@db/app now.',
    );
    expect(JSON.parse(redact('{"password": 12345678, "secret":"a\\"b", "port": 1}'))).toEqual({
      password: '[REDACTED]',
      secret: '[REDACTED]',
      port: 1,
    });
  });
});

test('no way in lets a secret reach a file', async () => {
  const project = repository(scratchFolder('app'), 'https://ana:Zq7Kx9Wm@example.com/acme/app.git');
  const memory = scratchMemory({ project });
  const key = `ghp_${body}`;
  const metadata = { note: key, [key]: 1, nested: [{ password: 'Zq7Kx9Wm' }] };
  await memory.addMessages({
    messages: [
      ...SECRETS.map((secret) => user(`Always deploy with ${secret}`, '2026-01-01')),
      {
        role: 'tool',
        content: key,
        id: key,
        name: key,
        metadata,
        toolCall: { name: 'Bash', command: `echo ${key}`, filesRead: [key] },
      },
    ],
  });
  await memory.store({
    content: `The token is ${key}`,
    topic: key,
    subject: key,
    predicate: key,
    object: key,
    files: [key],
  });
  await memory.addData({
    type: 'json',
    data: JSON.stringify({ name: 'db', password: 'Zq7Kx9Wm' }),
    metadata,
  });
  await memory.addDataBatch({
    episodes: [
      { type: 'text', data: jwt },
      { type: 'message', data: `User: ${key}` },
    ],
  });
  await memory.store({
    content: 'Staging: Zq7Kx9Wm',
    subject: 'staging',
    predicate: 'password',
    object: 'Zq7Kx9Wm',
  });
  await memory.store({ content: 'Zq7Kx9Wm', topic: 'staging password' });
  await memory.createThread({ metadata });
  await expect(memory.createThread({ threadId: key })).rejects.toThrow(/looks like a secret/);
  await expect(memory.store({ content: 'A fact.', project: key })).rejects.toThrow(
    /looks like a secret/,
  );
  await memory.observe();

  const bytes = bytesUnder(memory.home);
  expect(bytes).toContain('always deploy with');
  expect(bytes).not.toContain('zq7kx9wm');
});
