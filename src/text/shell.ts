/** Words as one command line for this system. On Windows, cmd and Git Bash read it alike. */
export function shellCommand(words: readonly string[]): string {
  if (process.platform !== 'win32')
    return words
      .map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`))
      .join(' ');
  return windowsWords(words, (word) => `"${word}"`).join(' ');
}

/** The same where Windows' shell is PowerShell, which takes a line that starts with a quotation mark for text. */
export function shellOrPowerShellCommand(words: readonly string[]): string {
  if (process.platform !== 'win32') return shellCommand(words);
  // It expands $ and ` between double quotes, and counts curly quotes as quotes.
  const line = windowsWords(words, (word) => `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`).join(' ');
  return line.startsWith("'") ? `& ${line}` : line;
}

function windowsWords(words: readonly string[], quoted: (word: string) => string): string[] {
  return words
    .map((word) => word.replaceAll('\\', '/'))
    .map((word) => (/^[\w:./-]+$/.test(word) ? word : quoted(word)));
}
