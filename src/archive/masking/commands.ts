// Finds the passwords that commands are given: after a flag, in a fixed place, or on their input.
// Commands are met inside prose and JSON too, so they are not parsed as a shell would.
import { lazy } from './lazy.js';
import { QUOTED, trimmed, unquoted, type Span, type Value } from './spans.js';
import { isLocation, isStandIn, LOOKS, looksOf } from './values.js';

/** Characters of a command in which its secret is looked for. */
const REACH = 600;

const ARGUMENT = String.raw`(?:'[^'\n]*'|"[^"\n]*"|[^\s'"\x60;|&])+`;
const SPACE = String.raw`(?:[ \t]|\\\r?\n)+`;
/** Any arguments of the same command, then a space. */
const ANY = String.raw`(?:${SPACE}(?!\\\r?\n|[ \t])${ARGUMENT})*?${SPACE}`;
const flag = (names: string): string => `${ANY}(?:${names})(?:=|${SPACE}|(?=["']))`;
/** After the options, and so many arguments. */
const place = (skipped: number): string =>
  String.raw`(?: -[BCbcdmnps1-6]+(?: \d+)?| -apr1)*(?: (?!-)${ARGUMENT}){${skipped}} (?!-)`;

/** For some programs, what leads from their name to a secret. */
const LEADS: Readonly<Record<string, string>> = {
  'mysql mysqldump mysqladmin mysqlimport mysqlcheck mysqlshow mysqlsh mysqlpump mysqlbinlog mariadb mariadb-dump 7z 7za 7zz rar unrar': `${ANY}-p(?=\\S)(?!(?:assword|ort|rint0?|rune|ath|erm|arallel)\\b)`,
  mysqladmin: `${ANY}password `,
  sshpass: String.raw`(?: -v)? -p ?`,
  'mongo mongosh mongodump mongorestore mongoexport mongoimport cqlsh cypher-shell iscsiadm rabbitmqadmin rdesktop':
    flag('-p'),
  'docker podman nerdctl buildah skopeo helm oras crane az oc cf': `(?: registry| auth| acr)? login${flag('-p')}`,
  'redis-cli valkey-cli keydb-cli': `(?:${flag('-a')}|${ANY}(?:AUTH|auth) (?:default )?)`,
  'sqlcmd bcp osql isql tsql ipmitool mosquitto_pub mosquitto_sub zip unzip': flag('-P'),
  'ldapsearch ldapadd ldapmodify ldapdelete ldapwhoami ldappasswd': flag('-w'),
  'ldappasswd slappasswd': flag('-s'),
  'plink pscp psftp putty': flag('-pw'),
  'ssh-keygen': flag('-N'),
  'useradd usermod': String.raw`${flag('-p')}(?=\S*\d)`,
  curl: String.raw`${ANY}(?:-[a-zA-Z]{0,4}u ?|-U ?|--(?:proxy-)?user[ =])["']?[^\s:"']*:`,
  'http https xh': String.raw`${flag('-a|--auth')}["']?[^\s:"']*:`,
  lftp: String.raw`${flag('-u')}["']?[^\s,"']+,`,
  'smbclient rpcclient': String.raw`${flag('-U|--user')}["']?[^\s%"']+%`,
  'sqlplus expdp impdp': String.raw`${ANY}\w+/(?=[^\s@])`,
  'xfreerdp cmdkey': `${ANY}/p(?:ass)?:`,
  openssl: `(?: (?:enc|aes[\\w-]+)${flag('-k')}| passwd(?: -salt \\S+)?${place(0)})`,
  htpasswd: `(?=(?: -\\w+)* -\\w*b)(?:(?=(?: -\\w+)* -\\w*n)${place(1)}|${place(2)})`,
  mosquitto_passwd: `(?=(?: -\\w)* -b)${place(2)}`,
  wpa_passphrase: place(1),
  rabbitmqctl: ` (?:add_user|change_password|authenticate_user)${place(1)}`,
  net: ` user(?= \\S+ \\S+(?: /|\\s*$))${place(1)}(?!/)`,
  security: `(?: add-\\w+-password${flag('-w')}| (?:unlock|create)-keychain${flag('-p')}| import${flag('-P')})`,
  'ConvertTo-SecureString': '(?: -AsPlainText| -Force| -String)* (?=["\'])',
  gh: ` secret set${flag('--body|-b')}`,
  az: ` keyvault secret set${flag('--value')}`,
  aws: `(?: secretsmanager${flag('--secret-string')}| ssm put-parameter(?=.*SecureString)${flag('--value')})`,
  dotnet: ` user-secrets set${place(1)}`,
  pulumi: ` config set --secret${place(1)}`,
  vault: ' (?:login|operator unseal) (?=[^\\s=]*\\d)',
};

const programs = lazy(
  () =>
    new RegExp(
      String.raw`\b(?<!--name )(${Object.keys(LEADS).join('|').replaceAll(' ', '|')})(?:\.exe)?(?= )`,
      'g',
    ),
);
const compiled = new Map<string, RegExp[]>();

/** Flags that mean the same to every program. */
const TELLING_FLAG =
  /(?<![\w-])(?:--?(?:[a-z]{1,20}-){0,3}(?<!(?:no|ask|prompt|reset|show|skip|use|with)-)(?:[a-z]{0,12}[Pp]ass(?:word|wd|phrase)|Password|(?:src|dest|new)?(?:store|key)pass|requirepass|masterauth|pwd|PASSWORD)|--(pass|(?:[a-z]{1,20}-){0,2}(?:token|secret|api-?key|(?:access|secret)-key)))(?: +|["'], ?(?=["']))/g;
/** One command may have several. */
const OPENSSL_SOURCE = /-pass(?:in|out|word)? ["']?pass:/g;
/** A user with a password, for a program that is not listed. */
const LOGIN =
  / (?:-[uU]|--user(?:name)?)[ =](?:["']?[\w.@-]{1,64}:|\S{1,64}(?: -[a-oq-z] \S{1,64}){0,2} -[pP] )/g;
const SQL =
  /\b(?:IDENTIFIED(?: WITH \w{1,40})? BY(?: PASSWORD)? +|(?:WITH|LOGIN|ENCRYPTED|USER \S{1,64}|ROLE \S{1,64}) PASSWORD +E?(?=')|PASSWORD(?: FOR \S{1,100} ?= ?| ?= ?N|\()(?='))/gi;

/** Commands that read a secret from their input. */
const READS_SECRET = String.raw`(?:sudo(?: -\w+(?: \w+)?){0,4} (?:-[a-zA-Z]*S[a-zA-Z]*|--stdin)|(chpasswd)|(?:smb|vnc)?passwd|htpasswd -\w*i\w*|kinit|cryptsetup|su|secret (?:set|put|create)|--(?:password-stdin|passwd-on-stdin|with-token|passphrase-fd)|-pass(?:in)? stdin)(?![\w./-])`;
const PIPED = new RegExp(
  String.raw`\b(?:echo(?: -[neE]{1,2}){0,2}|yes|printf(?: ["']?%s(?:\\n)?["']?)?) +(?=(?:${QUOTED}|[^\s|]{1,200}) ?\| ?(?! ?(?:e?grep|rg|sed|awk|tee|xargs) )(?:[^\n|;&]{0,120}?[ /"'])??(?<!/etc/)${READS_SECRET})`,
  'g',
);
const HERE = new RegExp(
  String.raw`(?<![\w-]|/etc/)${READS_SECRET}[^\n|;&<]{0,200}(?:<<< ?|<<-? ?["']?\w{1,20}["']?\r?\n)`,
  'g',
);

const VALUE = new RegExp(String.raw`${QUOTED}|(?:[^\s"'\x60\\，。]|\\[^nrt"\s]){1,1000}`, 'y');
/** What follows a flag that is only spoken of. */
const SPOKEN =
  /^(?:flags?|options?|arg(?:ument)?s?|param(?:eter)?s?|switch|value|an?|the|to|and|or|is|was|for|with|without|in|on|if|as|but|so|when|that|which|it|instead|takes?|prompts?|does|will|can|PASS(?:WORD|WD)?|PWD?)$/;

export function* secretsInCommands(text: string): Generator<Span> {
  for (const { 0: written, 1: name = '', index } of text.matchAll(programs())) {
    const from = index + written.length;
    for (const lead of leadsOf(name)) {
      const found = lead.exec(text.slice(from, from + REACH));
      const value = found && argumentAt(text, from + found[0].length);
      if (!value || isSpokenOf(found[0], value, text.slice(value.end, value.end + 3))) continue;
      // An Oracle login goes on with its database.
      yield found[0].endsWith('/') ? trimmed(value, /@[^@]*$/) : value;
    }
  }
  if (/(?:^|\W)-[a-zA-Z]/.test(text)) yield* afterFlags(text);
  if (/identified|password/i.test(text)) yield* inSql(text);
  if (text.includes('|')) yield* onInput(text, PIPED);
  if (text.includes('<<')) yield* onInput(text, HERE);
}

/** A plain word is no password in a sentence about a program: "openssl passwd makes a hash". */
function isSpokenOf(lead: string, value: Value, rest: string): boolean {
  if (value.quote || looksOf(value.text) !== LOOKS.word) return false;
  const followsFlag = /(?: -[\w-]*[a-zA-Z] ?|\S)$/.test(lead);
  return / (?:the|is|was|and|with|to|so|I) /.test(lead) || (!followsFlag && /^ [a-z]/.test(rest));
}

function leadsOf(program: string): RegExp[] {
  const leads =
    compiled.get(program) ??
    Object.entries(LEADS)
      .filter(([names]) => names.split(' ').includes(program))
      .map(([, lead]) => new RegExp(`^${lead}`));
  compiled.set(program, leads);
  return leads;
}

function* afterFlags(text: string): Generator<Span> {
  for (const { 0: lead, 1: isVague, index } of text.matchAll(TELLING_FLAG)) {
    const value = argumentAt(text, index + lead.length);
    if (!value || /^(?:pass|env|file|fd):|^stdin$|^id=/.test(value.text)) continue;
    // A plain word is the value only among other flags: "the --password handling" has none.
    const isAmongFlags =
      / --?(?!ask)[a-zA-Z][\w-]*(?:[ =]\S+)? $/.test(text.slice(Math.max(0, index - 80), index)) ||
      /^ --?[a-zA-Z]/.test(text.slice(value.end, value.end + 4));
    const isProven = !isVague && !lead.endsWith('  ') && (value.quote !== '' || isAmongFlags);
    if (isProven || looksOf(value.text) >= LOOKS.possible) yield value;
  }
  for (const { 0: lead, index } of text.matchAll(OPENSSL_SOURCE)) {
    const value = argumentAt(text, index + lead.length);
    if (value) yield value;
  }
  for (const { 0: lead, index } of text.matchAll(LOGIN)) {
    const value = argumentAt(text, index + lead.length);
    if (value && looksOf(value.text) >= LOOKS.likely) yield value;
  }
}

function* inSql(text: string): Generator<Span> {
  for (const { 0: lead, index } of text.matchAll(SQL)) {
    const value = argumentAt(text, index + lead.length);
    // Things are "identified by" their names in prose too.
    const isProse =
      /^[Ii]dentified|^[Pp]assword\(/.test(lead) &&
      !/(?:(?:create|alter) user |@)\S+ $/i.test(text.slice(Math.max(0, index - 80), index));
    if (value && (!isProse || (value.quote && looksOf(value.text) >= LOOKS.likely))) yield value;
  }
}

function* onInput(text: string, pattern: RegExp): Generator<Span> {
  for (const { 0: lead, 1: takesUser, index } of text.matchAll(pattern)) {
    const value = argumentAt(text, index + lead.length);
    if (!value || /^(?:y|n|yes)$/i.test(value.text)) continue;
    const user = (takesUser && /^[^:]*:/.exec(value.text)?.[0]) ?? '';
    if (!isStandIn(value.text.slice(user.length).split('\\n')[0] ?? ''))
      yield { start: value.start + user.length, end: value.end };
  }
}

/** Undefined if what stands there cannot be a secret. */
function argumentAt(text: string, at: number): Value | undefined {
  VALUE.lastIndex = at;
  const written = VALUE.exec(text)?.[0];
  // A backtick here closes the code span that the command stands in.
  if (!written || written.startsWith('`')) return undefined;
  const given = unquoted(written, at);
  const value = given.quote ? given : trimmed(given, /(?:\|.*|&&.*|[.,;)]{1,3})$/);
  const isOther =
    !value.quote &&
    (SPOKEN.test(value.text) ||
      /^(?:[-<>&|[{]|[\d.]+:\d|.{0,2}$|[^\d]*[^ -~][^\d]*$)/.test(value.text));
  return isOther || isStandIn(value.text) || isLocation(value.text) ? undefined : value;
}
