// Splits a command line far enough to read the messages in it. Shell-parsing libraries either skip
// here-documents, in which agents write nearly all their messages, or are too large for a hook.

export interface SimpleCommand {
  readonly words: string[];
  /** Its here-document. */
  input?: string;
}

const HERE_DOCUMENT =
  /<<-? {0,4}\\?(['"]?)(\w{1,40})\1([^\n]{0,2000})\n([^]*?)(?:^[ \t]{0,16}\2[ \t]*$|^\2(?=\))|(?![^]))/gm;
/** Stands for a here-document while the rest is split. */
const MARK = '\uf8ff';
const TOKEN =
  /(&&|\|\||[;|()\n])|(?:\$'(?:[^'\\]|\\[^])*'?|'[^']*'|"(?:[^"\\]|\\[^])*"?|\\[^]|\$\(|[^\s;|&()'"\\])+/g;
const QUOTED = /\$'((?:[^'\\]|\\[^])*)'|'([^']*)'|"((?:[^"\\]|\\[^])*)"|\\([^])/g;

export function simpleCommandsIn(line: string): SimpleCommand[] {
  const documents: string[] = [];
  const flat = line
    .replace(/\r\n/g, '\n')
    .replace(
      HERE_DOCUMENT,
      // Agents escape backticks even where the shell would not run them.
      (_, _quote, _name, rest: string, body: string) =>
        ` ${MARK}${documents.push(body.replaceAll('\\`', '`')) - 1} ${rest}\n`,
    )
    .replace(new RegExp(String.raw`"?\$\(cat +(${MARK}\d+)\s*\)"?`, 'g'), '"$1"');

  const commands: SimpleCommand[] = [{ words: [] }];
  for (const [token, separator] of flat.matchAll(TOKEN)) {
    const command = commands.at(-1);
    if (separator || !command) commands.push({ words: [] });
    else if (token.startsWith(MARK)) command.input = documents[Number(token.slice(1))];
    else if (token !== '\\\n')
      command.words.push(
        unquoted(token).replace(
          new RegExp(String.raw`${MARK}(\d+)`, 'g'),
          (_, at) => documents[Number(at)] ?? '',
        ),
      );
  }
  return commands;
}

function unquoted(word: string): string {
  return word.replace(
    QUOTED,
    (_, escaped?: string, single?: string, double?: string, character?: string) =>
      escaped?.replace(/\\([n'"\\])/g, (_, each: string) => (each === 'n' ? '\n' : each)) ??
      single ??
      double?.replace(/\\([$`"\\])/g, '$1') ??
      character ??
      '',
  );
}
