import { Tokenizer } from '@huggingface/tokenizers';

interface Description {
  readonly added_tokens?: readonly { id: number; special?: boolean }[];
  readonly model?: { type?: string; unk_token?: string; unk_id?: number };
}

const MOST_REMEMBERED_WORDS = 60_000;
const LONGEST_REMEMBERED_WORD = 40;

/** A model's tokenizer.json, without its special and unknown tokens. */
export class Tokens {
  readonly count: number;
  private readonly tokenizer: Tokenizer;
  private readonly skipped: ReadonlySet<number | undefined>;
  /** WordPiece never looks across a space, so each word needs cutting up only once. */
  private readonly byWord: Map<string, readonly number[]> | undefined;

  constructor(json: string) {
    const description = JSON.parse(json) as Description;
    const { model, added_tokens: added = [] } = description;
    if (!model) throw new Error('it describes no tokenizer');
    const absent = { normalizer: null, pre_tokenizer: null, post_processor: null, decoder: null };
    this.tokenizer = new Tokenizer({ ...absent, ...description, added_tokens: added }, {});
    this.count = this.tokenizer.get_vocab(false).size;
    this.skipped = new Set([
      ...added.filter(({ special }) => special).map(({ id }) => id),
      model.unk_id ?? this.tokenizer.token_to_id(model.unk_token ?? ''),
    ]);
    this.byWord = model.type === 'WordPiece' ? new Map() : undefined;
  }

  idsOf(text: string): readonly number[] {
    const { byWord } = this;
    if (!byWord) return this.encode(text);
    const ids: number[] = [];
    for (const word of text.match(/[^ \t\r\n]+/g) ?? []) {
      let known = byWord.get(word);
      if (!known) {
        known = this.encode(word);
        if (byWord.size >= MOST_REMEMBERED_WORDS) byWord.clear();
        // A fresh string: the word itself would keep the whole text it was cut from in memory.
        if (word.length <= LONGEST_REMEMBERED_WORD) byWord.set(Buffer.from(word).toString(), known);
      }
      for (const id of known) ids.push(id);
    }
    return ids;
  }

  /** The tokens that are whole words, with their ids. */
  words(): [string, number][] {
    const whole = this.byWord ? /^([a-z]{3,})$/ : /^[▁Ġ]([a-z]{3,})$/;
    return [...this.tokenizer.get_vocab(false)].flatMap(([token, id]) => {
      const word = whole.exec(token)?.[1];
      return word ? [[word, id]] : [];
    });
  }

  private encode(text: string): number[] {
    const { ids } = this.tokenizer.encode(text, { add_special_tokens: false });
    return ids.filter((id) => id !== undefined && !this.skipped.has(id)).slice();
  }
}
