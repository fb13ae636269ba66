import { existsSync } from 'node:fs';
import { join } from 'node:path';

/** A model on the Hugging Face hub, pinned down to its bytes. */
export interface PinnedModel {
  readonly repository: string;
  readonly revision: string;
  readonly files: readonly { name: string; bytes: number; sha256: string }[];
}

/** By Minish Lab, under the MIT licence. */
export const DEFAULT_MODEL: PinnedModel = {
  repository: 'minishlab/potion-base-8M',
  revision: 'bf8b056651a2c21b8d2565580b8569da283cab23',
  files: [
    {
      name: 'tokenizer.json',
      bytes: 683_666,
      sha256: 'e67e803f624fb4d67dea1c730d06e1067e1b14d830e2c2202569e3ef0f70bb50',
    },
    {
      name: 'model.safetensors',
      bytes: 30_236_760,
      sha256: 'f65d0f325faadc1e121c319e2faa41170d3fa07d8c89abd48ca5358d9a223de2',
    },
  ],
};

export function folderOf(home: string, { repository }: PinnedModel = DEFAULT_MODEL): string {
  return join(home, 'models', repository.replace(/.*\//, ''));
}

export function isOnDisk(home: string): boolean {
  return DEFAULT_MODEL.files.every(({ name }) => existsSync(join(folderOf(home), name)));
}
