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
  const line = windowsWords(words, inPowerShellQuotes).join(' ');
  return line.startsWith("'") ? `& ${line}` : line;
}

/** A command line that runs with a variable set. */
export function withVariable(name: string, value: string, command: string): string {
  return process.platform === 'win32'
    ? `$env:${name}=${inPowerShellQuotes(value)}; ${command}`
    : `${name}=${shellCommand([value])} ${command}`;
}

/** PowerShell expands $ and ` between double quotes, and counts curly quotes as quotes. */
function inPowerShellQuotes(word: string): string {
  return `'${word.replace(/['‘’‚‛]/g, '$&$&')}'`;
}

function windowsWords(words: readonly string[], quoted: (word: string) => string): string[] {
  return words
    .map((word) => word.replaceAll('\\', '/'))
    .map((word) => (/^[\w:./-]+$/.test(word) ? word : quoted(word)));
}
