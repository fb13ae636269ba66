// Families of wordings. The scorer has too few examples to learn each word, so it learns what each family is worth.

const CLAUSE = String.raw`(?:^|[,;:—-] |\b(?:and|but|also|so|please|just) )`;

export const MARKS = {
  habit:
    /\b(?:always|never|whenever|wherever|every ?time|each time|from now on|going forward|in (?:the )?future|everywhere|anywhere|in general|as a rule|by default|where (?:we can|possible))\b/i,
  ours: /\bwe (?:(?:don'?t|do not|never|always|only|usually|generally|normally|typically) \w+|use|keep|prefer|follow|store|support|own|treat|run)\b(?<!need|have|want|know)/i,
  ban: new RegExp(
    String.raw`${CLAUSE}(?:don'?t|do not|never|avoid|stop \w+ing|no more|(?:let'?s|please) not) `,
    'i',
  ),
  taste:
    /\b(?:prefer\w*|i (?:really )?(?:don'?t |do not )?(?:like|hate|dislike|care)|i'?d rather|not a fan)\b/i,
  duty: /\b(?:should(?:n'?t)?|must|ha(?:ve|s) to|needs? to be|make sure|ensure|supposed to)\b/i,
  rebuke:
    /\b(?:why (?:did|are|do|would) you|you (?:should(?:n'?t| not)? have|keep|forgot|didn'?t|always)|i (?:told|asked|said))\b/i,
  noted:
    /\b(?:remember|(?:keep|have|bear) in mind|note that|your memory|a memory|convention|principle|policy|guideline|directive|rule|standard|invariant|source of truth)s?\b/i,
  practice:
    /\b(?:commit|amend|push|rebase|squash|merge|pr|pull request|branch|worktree|test|tdd|lint|format|doc|docstring|comment|review|changelog|release|import|mock|logging|naming|spelling|subagent|plan|spec|template|ticket|dependenc(?:y|ie))s?\b/i,
  choice:
    /\b(?:decid\w+|decision|chose|deliberate\w*|intentional\w*|by design|on purpose|in favou?r of|trade-?off)\b/i,
  contrast: /\b(?:instead of|rather than|whereas|unlike)\b|(?:,| —) not \w/i,
  reason:
    /\b(?:because|since|otherwise|so that|to (?:avoid|prevent)|(?:that's|which is) why)\b|, so /i,
  limit:
    /\b(?:(?:does|do|can|is|are|wo)n'?t|does not|cannot|is not|has no|never|only|ignores|requires|rejects|strips|drops|treats|silently|refuses)\b/i,
  surprise:
    /\b(?:gotcha|caveat|quirk|pitfall|trap|footgun|known (?:issue|bug|limitation)|limitation|turns out|even (?:if|when|though)|regardless|misleading)\b/i,
  cure: /\b(?:workaround|work around|use \S+ instead|must (?:be|use|run)|needs? to|ha(?:ve|s) to)\b/i,
  past: /\b(?:was|were|had|did(?:n'?t)?|wasn'?t|weren'?t|previously|used to)\b/i,
  news: /\b(?:now|no longer|currently|still|already|yet|just|today|remain\w*|pre-existing|unchanged)\b/i,
  future:
    /\b(?:will|won'?t|would|could|might|may|maybe|perhaps|probably|likely|i think|not sure)\b|'ll\b/i,
  points:
    /\b(?:this|that|these|those|here|there|above|below|both|same|either)\b(?! (?:repo|project|codebase))/i,
  leans:
    /^\W*(?:(?:and|but|so|also|then|yes|no|ok|okay),? )*(?:it|its|it's|they|them|this|that|that's|these|those|both|which|same|there)\b/i,
  me: /\b(?:I|I'm|I've|my|me)\b/i,
  you: /\byour?\b/i,
  asks: /[?？]\W*$|^(?:can|could|should|why|what|how|is|are|do|does|did) (?:we|you|i|it|the|this|that)\b/i,
  step: new RegExp(
    String.raw`${CLAUSE}(?:let'?s|add|fix|update|remove|create|check|look|implement|move|rename|change)\b`,
    'i',
  ),
  work: /\b(?:the (?:fix|pr|plan|test|tests|diff|change|comment|reviewer|review|bug|issue|error|failure)|findings?|option|step|phase|task)\b/i,
  /** It starts with a name and says what that does: "pnpm ignores…". */
  names:
    /^(?:[\w ]{3,20}: )?(?:`[^`]+`|(?!(?:The|This|That|It|If|When|An?|So|But|And|No|Each|All)\b)[\w.-]+)(?:'s \S+)?(?: [\w`.()-]+)? (?:only |always |never |silently |automatically )?(?:[a-z]{3,}[^su']s|does(?:n't| not)|can(?:'t|not)|has no|is not) /,
} as const;
