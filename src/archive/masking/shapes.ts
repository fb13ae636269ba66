// Every repetition here is bounded or follows a literal, so that a huge message stays linear.

/** V8 keeps a stack entry for each step of `{n,}`, and throws after some millions. No secret is that long. */
function bounded(source: string, flags: string): RegExp {
  return new RegExp(source.replaceAll(',}', ',1000000}'), flags);
}

/** Credentials that give themselves away by their shape. */
export const SECRET_SHAPES = bounded(
  // After a JSON escape such as \n, the letter before a key is not part of a word.
  String.raw`(?:(?<![A-Za-z\d])|(?<=\\[nrt]|%[\dA-F]{2}))(?:${[
    /sk-(?:ant|proj|svcacct|admin|or|lf)-[\w-]{16,}/, // Anthropic, OpenAI and their like
    /sk-(?=[\w-]{0,40}[A-Z\d])[\w-]{20,}|sk-[a-z]{32,}/,
    /tlk_[\w-]{43}/, // Our own
    /(?:sk|rk)_(?:live|test|prod)_\w{10,}|whsec_[\w+/=]{20,}/, // Stripe
    /gh[pousr]_[A-Za-z\d]{20,}|github_pat_\w{20,}/,
    /gl(?:pat|rt|dt|ptt|oas)-[\w-]{16,}/, // GitLab
    /(?:AKIA|ASIA|ABIA|ACCA)[A-Z\d]{16}/, // AWS
    /AIza[\w-]{30,}|ya29\.[\w.-]{20,}|GOCSPX-[\w-]{20,}/, // Google
    /xox[abeoprs]-[\w-]{10,}|xapp-\d-[\w-]{10,}/, // Slack
    /(?<=hooks\.slack\.com\/)(?:services|workflows|triggers)\/[\w/]{16,}/,
    /(?<=discord(?:app)?\.com\/api\/webhooks\/)\d+\/[\w-]{20,}/,
    /(?:npm|hf|gsk|r8|sbp|dop_v1|doo_v1|shpat|shpss|lin_api|ntn|nfp|figd)_[A-Za-z\d]{30,}/,
    /(?:pypi|xai|pplx|tvly|nvapi|xkeysib)-(?=[\w-]{0,40}[A-Z\d])[\w-]{30,}/,
    /SG\.[\w-]{16,64}\.[\w-]{16,}|hv[sb]\.[\w-]{24,}|dp\.(?:pt|st)\.[\w.-]{30,}/,
    /dapi[a-f\d]{32}|SK[a-f\d]{32}|ATATT3[\w=-]{40,}|sntry[su]_[\w+/=]{30,}|sb_secret_[\w-]{20,}/,
    /AGE-SECRET-KEY-1[A-Z\d]{50,}/,
    /\d{8,10}:AA[\w-]{33}/, // Telegram
    /eyJ[\w-]{6,2000}\.[\w-]{2,}\.[\w-]*/, // JWT
  ]
    .map((shape) => shape.source)
    .join('|')})`,
  'g',
);

/** To its end line; if the paste broke off before that, through the base64 that follows. */
export const PRIVATE_KEY_BLOCK =
  /-----BEGIN [A-Z\d ]{0,30}PRIVATE KEY(?: BLOCK)?-----(?:(?:[^-]|-(?!----)){0,20000}-----END [A-Z\d ]{0,40}-----|(?:(?:\s|\\[nr]){1,20}(?:[A-Za-z\d+/=]{16}[A-Za-z\d+/=]*|[\w-]{1,20}: [^\n\\]{1,80})){0,10000})/g;

/** In each, group 1 stays and the rest of the match is the secret. */
export const SECRETS_IN_PLACE: readonly RegExp[] = [
  /("auth" ?: ?")[A-Za-z\d+/]{12,}={0,2}(?=")/g, // Docker's logins
  // scheme://user:password@host, where the password may itself hold an @ or a slash
  /(:\/\/[^\s:/@"'`]{0,100}:)(?!\$[{A-Z]|\d{1,5}[/?#]|\[REDACTED)[^\s"'`]{1,200}(?<!:\[REDACTED\])(?=@[\w.[\]-]+(?:[\s:/?#"'`,;)>\\]|$))/g,
  // user:password@host with no scheme, but not npm:name@tag or image:tag@sha256
  /(?<=^|[\s"'`(=])(?!(?:npm|jsr|mailto|sip|acct|xmpp|to|cc|from|e?mail|contact|author|uses|patch|\d+):)([\w.-]{1,64}:)(?!\/\/|\$[{A-Z]|\[REDACTED)[^\s:/"'`]{1,200}(?<!\[)(?=@(?!sha256|latest|next|aar|jar|pom)(?:[a-z]|\d+\.\d+\.\d+\.\d+))/gi,
  /((?:authorization\\?["']?[:=] ?\\?["']?(?:basic|token|bearer) +))(?![$<{])[\w.~+/=-]{8,}/gi,
  /(\bBearer +)(?=[\w.~+/-]{0,60}\d)[\w.~+/=-]{16,}/g,
  /(\b(?:Set-)?Cookie: *)[\w.-]{1,60}=[^\r\n"'\\]{8,}/gi,
  /([?&](?:sig|signature|X-Amz-Signature|key)=)[\w%+/=-]{20,}/gi,
  /(:\/\/)(?=[a-z_-]{0,200}\d)[\w-]{20,200}(?=@)/gi,
  /(<(?:password|secret|apiKey|token)>)(?!\$)[^<\s]{4,200}(?=<\/)/gi,
].map(({ source, flags }) => bounded(source, flags));

/** A character of a value that mixes letters and digits, and is no UUID, path, call or variable. */
const RANDOM = String.raw`(?![\da-f]{8}-[\da-f]{4}-|[$<{/~.]|\w{1,20}:\/\/|\d+:|\[REDACTED)(?=[^\s"'\\]{0,80}\d)(?=[^\s"'\\]{0,80}[a-z])(?![\w.]{1,80}[([])[^\s"'\\,;)]`;
const TELLING = '(?:password|passwd|secret|token|api_?key|access_?key)';
const NOT_THE_SECRET = String.raw`(?!(?:file|path|dir|url|uri|id|name|type|len|length|ttl|count|expir\w*|env|arn|ref|model|encoding|header|regex|pattern|policy|algo\w*|hasher|prefix|format|field|label|endpoint|version|scope|issuer)(?![a-z]))`;

/** Weaker signs, which count only before a value that looks random. That value follows group 1. */
export const RANDOM_SECRETS: readonly RegExp[] = [
  // STRIPE_KEY=…, but not the key of a cache or a table
  String.raw`(_key(?<!(?:cache|primary|foreign|partition|sort|public|idempotency)_key)["']?\]? ?[=:] ?["']?)${RANDOM}{16,}`,
  // DB_PW=…, pass: …, DB_PASSWORD_RO=…
  String.raw`((?:(?<![a-z]|--- )(?:pass|pw)|${TELLING}(?:_${NOT_THE_SECRET}[a-z\d]{1,12}){1,2})["']? ?[=:] ?["']?)${RANDOM}{8,}`,
  // env["API_KEY"] = …, define('PASSWORD', …), and a name with its value in YAML or JSON
  String.raw`(${TELLING}(?:["']\] ?= ?["']|["'], ?["']|["']?,?\s{0,40}["']?value["']?: ?["']?|["']: ?\{\s{0,40}"value": ?"|s["']: ?\[\s{0,40}"))${RANDOM}{8,}`,
  // ENV DB_PASSWORD …
  String.raw`((?:_password|_secret|_token|_authToken|_access_key) +)${RANDOM}{8,}`,
].map((source) => bounded(source, 'gi'));
