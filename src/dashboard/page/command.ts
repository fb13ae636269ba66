/** How to run Threadlore on this machine, where it may not be on the PATH. */
export const COMMAND = decodeURIComponent(
  document.querySelector<HTMLMetaElement>('meta[name=command]')?.content ?? '',
);
