import { shortPath } from '../config/command.js';
import { loadSettings } from '../config/settings.js';
import { DEFAULT_MODEL, folderOf } from '../models/default-model.js';
import { downloadModel, hubUrl, missingFiles } from '../models/download.js';
import { shownUrl } from '../models/http.js';
import { Progress } from './progress.js';

/** What fetching the default model would do. Undefined if it is there, or the settings name another. */
export function describeDownload(home: string): string | undefined {
  const files = loadSettings(home).embeddings === 'auto' ? missingFiles(home) : [];
  if (files.length === 0) return undefined;
  const megabytes = Math.ceil(files.reduce((sum, { bytes }) => sum + bytes, 0) / 1e6);
  return `Download ${DEFAULT_MODEL.repository} (${megabytes} MB), for search by meaning, from ${shownUrl(hubUrl())} into ${shortPath(folderOf(home))}`;
}

export async function fetchModel(home: string): Promise<void> {
  const progress = new Progress('Downloading the model');
  try {
    await downloadModel(home, progress.update);
  } finally {
    progress.clear();
  }
}
