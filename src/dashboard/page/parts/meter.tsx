import type { JSX } from 'preact';

export function Meter({
  value,
  most,
  label,
}: {
  value: number;
  most: number;
  label: string;
}): JSX.Element {
  return (
    <div
      class="meter"
      role="meter"
      aria-label={label}
      aria-valuemin={0}
      aria-valuemax={most}
      aria-valuenow={Math.min(value, most)}
    >
      <div style={{ width: `${Math.min(100, (100 * value) / (most || 1))}%` }} />
    </div>
  );
}
