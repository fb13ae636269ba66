import pg from 'pg';
import { redact } from '../archive/redact.js';
import { codeOf, messageOf, ThreadloreError } from '../errors.js';

const CONNECT_MS = 10_000;
const QUERY_MS = 60_000;
const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const FORM = 'postgres://user:password@host:5432/database';

const NEXT_STEPS: readonly (readonly [RegExp, string])[] = [
  [/^28|SASL|password/i, 'Check the user and the password in syncUrl.'],
  [/^3D000/, 'Create that database, or name another in syncUrl.'],
  [/^42501/, "Ask the database's owner for access: docs/guides/sync.md lists the grants."],
  [/CERT|SSL|TLS/i, 'Check sslmode and sslrootcert in syncUrl.'],
  [/./, 'Nothing is lost, and the next sync goes on from here.'],
];

function parseUrl(given: string): URL {
  const url =
    /^postgres(?:ql)?:\/\//i.test(given) && URL.canParse(given) ? new URL(given) : undefined;
  // With a bare / ? or # in it, a password's start would pass for the host or the port.
  if (url && !`${url.pathname}${url.hash}${[...url.searchParams.keys()].join()}`.includes('@'))
    return url;
  throw new ThreadloreError(
    'CONFIG_ERROR',
    `syncUrl (THREADLORE_SYNC_URL) is not a PostgreSQL URL. Give it as ${FORM}, with any / ? # or % in the password percent-encoded.`,
  );
}

/** TLS is as libpq has it, which the driver follows only in part. */
export async function connect(given: string, signal?: AbortSignal): Promise<pg.Client> {
  const url = parseUrl(given);
  const query = url.searchParams;
  const trustsSystem = query.get('sslrootcert') === 'system';
  if (trustsSystem) query.delete('sslrootcert');
  const mode = trustsSystem
    ? 'verify-full'
    : (query.get('sslmode') ??
      (/^(?:true|1)$/.test(query.get('ssl') ?? '')
        ? 'verify-full'
        : process.env.PGSSLMODE || 'prefer'));
  if (!SSL_MODES.includes(mode))
    throw new ThreadloreError(
      'CONFIG_ERROR',
      `The sslmode of syncUrl must be one of ${SSL_MODES.join(', ')}.`,
    );
  query.set('uselibpqcompat', 'true');

  const open = async (sslmode: string): Promise<pg.Client> => {
    query.set('sslmode', sslmode);
    const client = new pg.Client({
      connectionString: url.href,
      connectionTimeoutMillis: CONNECT_MS,
      query_timeout: QUERY_MS,
      fallback_application_name: 'threadlore',
    });
    const drop = (): void => void client.connection.stream.destroy();
    // A broken connection also fails the query that is under way, which reports it.
    client
      .on('error', () => undefined)
      .once('end', () => signal?.removeEventListener('abort', drop));
    signal?.addEventListener('abort', drop);
    await client.connect().catch((error: unknown) => {
      drop();
      throw error;
    });
    return client;
  };
  if (mode !== 'prefer' && mode !== 'allow') return open(mode);
  return open('prefer').catch((error: unknown) => {
    const isTlsUnwanted =
      messageOf(error).includes('does not support SSL') || codeOf(error) === '28000';
    if (!isTlsUnwanted) throw error;
    return open('disable');
  });
}

/** A failure of the server or the network, with what to do, and never with the password. */
export function explainRemoteFailure(error: unknown, given: string): ThreadloreError {
  if (error instanceof ThreadloreError) return error;
  const url = parseUrl(given);
  const cause = (messageOf(error) || codeOf(error)).replace(/\.$/, '');
  const secrets = [
    url.password,
    new URLSearchParams(`p=${url.password.replace(/[+&]/g, encodeURIComponent)}`).get('p'),
    url.searchParams.get('password'),
  ].flatMap((secret) => secret || []);
  const shown = secrets.reduce((text, secret) => text.replaceAll(secret, '…'), redact(cause));
  const nextStep = NEXT_STEPS.find(([sign]) => sign.test(`${codeOf(error)} ${cause}`))?.[1];
  return new ThreadloreError(
    'STORE_ERROR',
    `Cannot sync with ${url.host}${url.pathname}: ${shown}. ${nextStep}`,
  );
}
