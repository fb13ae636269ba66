/** Built on first use: a hook pays for every pattern that is built at start, and most prompts need none. */
export function lazy<Built>(build: () => Built): () => Built {
  let built: Built | undefined;
  return () => (built ??= build());
}
