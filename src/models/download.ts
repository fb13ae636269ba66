import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ourCommand } from '../config/command.js';
import { writeAtomically } from '../config/write-file.js';
import { quote, ThreadloreError } from '../errors.js';
import { DEFAULT_MODEL, folderOf, type PinnedModel } from './default-model.js';
import { fetchByProxy, rootCause, shownUrl } from './http.js';

type File = PinnedModel['files'][number];

/** How long the hub may send nothing. */
const SILENCE_MS = 20_000;

export function hubUrl(): string {
  const url = process.env.HF_ENDPOINT?.trim() || 'https://huggingface.co';
  if (/^https?:\/\//i.test(url) && URL.canParse(url)) return url.replace(/\/+$/, '');
  throw new ThreadloreError(
    'CONFIG_ERROR',
    `HF_ENDPOINT cannot be ${quote(url)}. Set it to a URL that starts with https:// or http://.`,
  );
}

/** Those of a model's files that are absent or damaged. */
export function missingFiles(home: string, model = DEFAULT_MODEL): File[] {
  return model.files.filter((file) => {
    const path = join(folderOf(home, model), file.name);
    return !existsSync(path) || !isIntact(file, readFileSync(path));
  });
}

/** Fetches what is missing. A file gets its name only when it is whole and its checksum is right. */
export async function downloadModel(
  home: string,
  onProgress?: (bytesRead: number, bytes: number) => void,
  model = DEFAULT_MODEL,
): Promise<void> {
  const [folder, files] = [folderOf(home, model), missingFiles(home, model)];
  const total = files.reduce((sum, { bytes }) => sum + bytes, 0);
  let done = 0;
  for (const file of files) {
    const url = `${hubUrl()}/${model.repository}/resolve/${model.revision}/${file.name}`;
    try {
      const bytes = await fetchFile(url, file, (count) => onProgress?.((done += count), total));
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      writeAtomically(join(folder, file.name), bytes);
    } catch (error) {
      throw new ThreadloreError(
        'MODEL_ERROR',
        `Cannot download ${shownUrl(url)}: ${rootCause(error).replace(/\.$/, '')}. Search works by keyword meanwhile. ` +
          `Run "${ourCommand('embed')}" to try again; HTTPS_PROXY names a proxy, and HF_ENDPOINT a mirror.`,
      );
    }
  }
}

async function fetchFile(
  url: string,
  file: File,
  onBytes: (count: number) => void,
): Promise<Buffer> {
  const abort = new AbortController();
  const silence = setTimeout(
    () => abort.abort(new Error(`nothing came for ${SILENCE_MS / 1000} seconds`)),
    SILENCE_MS,
  );
  try {
    const response = await fetchByProxy(url, { signal: abort.signal });
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
      if ((size += chunk.length) > file.bytes) break;
      chunks.push(chunk);
      onBytes(chunk.length);
      silence.refresh();
    }
    const bytes = Buffer.concat(chunks);
    if (size !== file.bytes || !isIntact(file, bytes))
      throw new Error('what came has the wrong checksum, and was thrown away');
    return bytes;
  } finally {
    clearTimeout(silence);
    abort.abort();
  }
}

function isIntact({ sha256 }: File, bytes: Buffer): boolean {
  return createHash('sha256').update(bytes).digest('hex') === sha256;
}
