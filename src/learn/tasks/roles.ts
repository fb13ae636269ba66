import { isStopWord } from '../../text/stop-words.js';

// An agent's report mixes what was wrong with what it did about it. Told as an outcome, the first is false.

/** `other` is all that has no cue, and so all that is said in a language with none here. */
export type Role = 'change' | 'problem' | 'other';

const HEADINGS = {
  problem:
    /^\W*(?:the )?(?:root cause|cause|problem|issue|bug|before|context|why|motivation|background|diagnosis|what (?:was|went) wrong)(?: \([^)]*\))?\W*$|^(?:根本)?(?:原因|根因|背景|問題|问题)/i,
  change:
    /^\W*(?:the )?(?:fix|solution|after|result|now|what (?:I )?(?:changed|did))(?: \([^)]*\))?\W*$|^(?:修正|修復|修复|対応|解法)(?:内容|內容|方式)?\W*$/i,
} as const;
const LABEL = /^([^:：`]{2,30})[:：] *(?=\S)/;

/** As a commit puts them: "Add", "Adds". Any verb in the past tense is taken for one too. */
const VERBS = `add address adopt align allow apply avoid bump cache centralize change clarify consolidate convert
  create defer delete deprecate detect disable document drop enable enforce ensure expose extend extract fix
  guard handle ignore implement improve include introduce keep limit make merge migrate move normalize pass pin
  preserve prevent raise reduce refactor register reject remove rename replace resolve restore restrict
  restructure retry return revert rework rewrite route send show simplify skip sort split stop switch track
  treat trim unify update upgrade use validate wire wrap`;
const IMPERATIVE = new RegExp(
  `^(?:This (?:change|commit|patch|PR|MR) )?(?:also )?(?:${VERBS.replace(/y\b/g, '(?:y|ie)').replace(/\s+/g, '|')})(?:e?s)? (?!(?:is|are|was|were|of) )`,
  'i',
);
/** Or any other word that an object follows: "Stream the rows". */
const BEFORE_AN_OBJECT = /^([A-Z][a-z]+)(?<!ing|ly) (?:the|an?|all|each|every) /;
const PAST =
  /^(?:(?:I|we)(?:['’]ve| have)? (?:also |now |just |successfully )*|also )?([a-z]{2,}[^e\W]ed|made|built|rebuilt|split|wrote|rewrote|written|kept) (?!(?:by|is|are|was|were|in|at|on) )/i;
/** These leave the code as it was. */
const NO_CHANGE =
  /^(?:used|based|verified|checked|tested|validated|reviewed|confirmed|looked|searched|noticed|tried|missed|assumed|expected|failed|passed|skipped|started|launched|spawned|asked|recommended|suggested|proposed|related|requested|committed|pushed|pulled|fetched|closed|watched|monitored|opened|posted|replied|answered|triggered|inspected|investigated|detailed|suspected|unused|untracked|unchanged)$/i;
const IS_SO_NOW =
  /^(?!(?:right|for|by) now)(?:(?!\b(?:if|when|once|would|should|could|can|I)\b).){3,160}\b(?<!right |for |until )(?:now|no longer) (?!that|I|we|you|let)\S|^The fix\b|\b(?:ha(?:s|ve) been|is|are) (?:fixed|resolved|removed|added|implemented)\b|(?:修正|追加|変更|削除|実装|更新|作成|対応)(?:し(?:ました|た)|済み|完了)|^已|已(?:經|经)?(?:修|改|加|新增|移除|更新|完成)|改(?:為|为|成|用)|수정했|추가했/i;

/** "Problem: …" says what its whole line is. */
export function labelOf(text: string): { role: Role; rest: string } {
  const [label = '', name = ''] = LABEL.exec(text) ?? [];
  const role = roleOfHeading(name);
  return { role, rest: role === 'other' ? text : text.slice(label.length) };
}

export function roleOfHeading(heading: string): Role {
  if (HEADINGS.problem.test(heading)) return 'problem';
  return HEADINGS.change.test(heading) ? 'change' : 'other';
}

/** In a reply, "Add a test" is advice. In a commit's message it has been done. */
export function tellsOfChange(text: string, isCommitted: boolean): boolean {
  const past = PAST.exec(text)?.[1];
  const first = BEFORE_AN_OBJECT.exec(text)?.[1];
  return (
    (past !== undefined && !NO_CHANGE.test(past)) ||
    (isCommitted && (IMPERATIVE.test(text) || (first !== undefined && !isStopWord(first)))) ||
    IS_SO_NOW.test(text)
  );
}

export function isVerbOfChange(word: string): boolean {
  return (
    IMPERATIVE.test(`${word.replace(/(?:ed|ing)$/, '')} x`) ||
    IMPERATIVE.test(`${word.replace(/(?:ed|ing)$/, 'e')} x`)
  );
}
