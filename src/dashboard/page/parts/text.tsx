import type { ComponentChildren, JSX } from 'preact';

// Stored text only ever becomes text nodes.

function Marked({ text, marks = [] }: { text: string; marks?: readonly string[] }): JSX.Element {
  if (marks.length === 0) return <>{text}</>;
  const words = marks
    .toSorted((a, b) => b.length - a.length)
    .map((mark) => {
      const literal = mark.replace(/[.*+?^${}()|[\]\\]/g, '\\$&');
      return /^\w/.test(mark) ? `(?<![A-Za-z\\d])${literal}(?![A-Za-z\\d])` : literal;
    });
  return (
    <>
      {text
        .split(new RegExp(`(${words.join('|')})`))
        .map((part, at) => (at % 2 === 1 ? <mark key={at}>{part}</mark> : part))}
    </>
  );
}

/** Sets Markdown's code as code, and its headings and bold words in bold. */
export function Prose({ text, marks }: { text: string; marks?: readonly string[] }): JSX.Element {
  const parts = text
    .split(/(^```[^]*?^```\n?|`[^`\n]+`|\*\*[^*`\n]+\*\*|^#{2,4} [^`\n]{1,100}$)/m)
    .map((part, at): ComponentChildren => {
      if (at % 2 === 0) return <Marked key={at} text={part} marks={marks} />;
      if (!part.startsWith('`'))
        return (
          <strong key={at}>
            <Marked text={part.replace(/^#+ |\*\*/g, '')} marks={marks} />
          </strong>
        );
      const isBlock = part.startsWith('```');
      return (
        <code key={at} class={isBlock ? 'block' : undefined}>
          <Marked
            text={isBlock ? part.replace(/^.*\n?|\n?```\n?$/g, '') : part.slice(1, -1)}
            marks={marks}
          />
        </code>
      );
    });
  return <>{parts}</>;
}

/** Exactly what a model is given. */
export function Verbatim({ text }: { text: string }): JSX.Element {
  return (
    <pre class="verbatim">
      {text.split(/(?<=\n)/).map((line, at) => (
        <span
          key={at}
          class={
            line.startsWith('- ')
              ? 'item'
              : /^<\/?threadlore>/.test(line)
                ? 'frame'
                : /[:\]]\n$/.test(line)
                  ? 'label'
                  : undefined
          }
        >
          {line}
        </span>
      ))}
    </pre>
  );
}
