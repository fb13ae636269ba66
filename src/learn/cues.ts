// Compiling the readers' patterns takes as long as starting Node, and most prompts state nothing.
// This looks at words alone, so it costs nothing. What it misses is still learnt when the turn ends.

/** Words, and pairs of words joined by "_". */
const CUES = new Set(
  `always never ever must mustn't whenever every_time each_time before_every before_each after_every after_each
   from_now going_forward here_on future rule convention policy remember don't_forget this_repo this_project this_codebase
   don't_use not_use don't_edit not_edit don't_commit not_commit don't_push not_push only_use
   decision decided agreed chose picked settled opted adopted went_with go_with going_with stick_with let's_use we'll_use
   we_use we're_using are_using we're_on i_use we_deploy instead_of rather_than no_longer written_in
   moved switched migrated upgraded downgraded replaced swapped dropped ditched retired stopped_using
   gotcha pitfall caveat lesson til watch_out heads_up beware turns_out unless is_called is_named is_hosted runs_on our
   my_name call_me i_am i'm i_work i_live i_prefer i_like i_love i_hate favourite favorite
   told_you i_said many_times you_keep stop again_you did_you`.split(/\s+/),
);

/** Whether a prompt has words that rules, decisions, corrections and other lasting statements are made with. */
export function mayStateSomething(prompt: string): boolean {
  const words =
    prompt
      .toLowerCase()
      .replaceAll('’', "'")
      .match(/[a-z']+/g) ?? [];
  return words.some((word, at) => CUES.has(word) || CUES.has(`${word}_${words[at + 1]}`));
}
