import { useEffect, useState } from 'preact/hooks';

export const THEMES = ['system', 'light', 'dark'] as const;

const changes = new EventTarget();
const system = matchMedia('(prefers-color-scheme: dark)');

export function applyTheme(theme = localStorage.getItem('theme') ?? 'system'): string {
  localStorage.setItem('theme', theme);
  document.documentElement.dataset.theme = theme;
  changes.dispatchEvent(new Event('change'));
  return theme;
}

/** For a canvas, which cannot follow the style sheet by itself. The function is new whenever the theme is. */
export function useColours(): (variable: string) => string {
  const [colours, setColours] = useState(reader);
  useEffect(() => {
    const update = (): void => setColours(reader);
    for (const source of [changes, system]) source.addEventListener('change', update);
    return () =>
      [changes, system].forEach((source) => source.removeEventListener('change', update));
  }, []);
  return colours;
}

function reader(): (variable: string) => string {
  const known = new Map<string, string>();
  return (variable) => {
    if (!known.has(variable)) {
      const probe = document.body.appendChild(document.createElement('i'));
      probe.style.color = `var(${variable})`;
      known.set(variable, getComputedStyle(probe).color);
      probe.remove();
    }
    return known.get(variable) ?? '';
  };
}
