import { setImmediate as nextTurn } from 'node:timers/promises';
import type { EmbeddingsStatus } from '../api/results.js';
import { countEpisodes } from '../archive/episodes.js';
import { redact } from '../archive/redact.js';
import { countUnembeddedEpisodes, unembeddedThreads } from '../archive/vectors.js';
import { messageOf, ThreadloreError } from '../errors.js';
import { countUnembeddedFacts, unembeddedFactIds } from '../graph/fact-vectors.js';
import { measureChance } from '../models/chance.js';
import type { EmbedderSource, NoEmbedder } from '../models/choose.js';
import type { Embedder } from '../models/embedder.js';
import type { Store } from '../store/store.js';
import { loadVectorExtension } from '../store/vector-extension.js';
import { adoptModel, vectorModel, type VectorModel } from '../store/vector-model.js';
import { isZero } from '../text/vector.js';
import { nextSlice } from './embed.js';

/** After an endpoint has failed a search, how long searches go without it. */
const REST_MS = 30_000;
const OVERTAKEN =
  'Another process has switched this store to another embedding model. Restart this one, with the same settings.';

interface Loaded {
  readonly source: EmbedderSource;
  readonly embedder: Embedder;
}

/** A question's vector, with the model that made it. */
export interface Embedded {
  readonly vector: Float32Array;
  readonly model: VectorModel;
  readonly words: Embedder['words'];
}

/** This process's embedder, loaded when first needed, and the store's vectors kept in step with it. */
export class Vectors {
  private loading: { stamp: string; loaded: Promise<Loaded | NoEmbedder> } | undefined;
  private hasExtension = false;
  /** The tag that this process has had the store on. It never takes the store back, or two would fight. */
  private adopted: string | undefined;
  /** Likewise for the stamp, which differs between two copies of one model. */
  private stamped: string | undefined;
  /** An endpoint can serve another model under the same name. */
  private hasResized = false;
  private failure: { reason: string; until: number } | undefined;

  constructor(
    private readonly store: Store,
    private readonly choose: () => EmbedderSource | NoEmbedder,
  ) {}

  /** Loads the model only if there may be work for it. */
  async hasWork(): Promise<boolean> {
    const { store } = this;
    const source = this.choose();
    if ('reason' in source) return false;
    const { stamp = source.stamp } = vectorModel(store) ?? {};
    const isWaiting = unembeddedThreads(store, 1).length + unembeddedFactIds(store, 1).length > 0;
    const mayDiffer = this.hasResized || (stamp !== source.stamp && this.stamped !== source.stamp);
    return (isWaiting || mayDiffer) && 'embedder' in (await this.usable());
  }

  /** Embeds one slice. Returns what saves it, inside `store.write`, or undefined if nothing waits. */
  async prepare(threadIds?: readonly number[]): Promise<(() => void) | undefined> {
    const { store } = this;
    const loaded = await this.usable();
    if ('reason' in loaded) return undefined;
    const model = await this.adopt(loaded);
    const slice = store.read(() => nextSlice(store, threadIds));
    if (!slice) return undefined;
    const vectors = await loaded.embedder.embed(slice.texts);
    this.failure = undefined;
    this.hasResized ||= vectors.some(({ length }) => length !== model.dimensions);
    return () => {
      if (!this.hasResized && vectorModel(store)?.id === model.id) slice.save(vectors, model.id);
    };
  }

  /** With a local model, embeds what was just written. The text is safe, so a failure is left to the job. */
  async fillNow(threadIds: readonly number[]): Promise<void> {
    const source = this.choose();
    if ('reason' in source || !source.isLocal) return;
    try {
      for (let save; (save = await this.prepare(threadIds));) {
        this.store.write(save);
        if (unembeddedThreads(this.store, 1, threadIds).length === 0) return;
        await nextTurn();
      }
    } catch {
      // The `embed` job meets the same failure, and reports it.
    }
  }

  /** For a search, which never fails for want of a vector. */
  async ofQuestion(text: string): Promise<Partial<Embedded> & { fault?: string }> {
    const loaded = await this.usable();
    if ('reason' in loaded) return loaded.isFault ? { fault: loaded.reason } : {};
    const { embedder } = loaded;
    const model = vectorModel(this.store);
    if (model?.tag !== embedder.tag) return {};
    this.adopted = embedder.tag;
    if (this.failure && Date.now() < this.failure.until) return { fault: this.failure.reason };
    try {
      const [vector] = await embedder.embed([redact(text)], true);
      this.failure = undefined;
      this.hasResized ||= vector?.length !== model.dimensions;
      return vector && !isZero(vector) && !this.hasResized
        ? { vector, model, words: embedder.words }
        : {};
    } catch (error) {
      this.failure = { reason: redact(messageOf(error)), until: Date.now() + REST_MS };
      return { fault: this.failure.reason };
    }
  }

  async status(): Promise<EmbeddingsStatus> {
    const { store } = this;
    const loaded = await this.usable();
    if ('reason' in loaded)
      return { state: loaded.isFault ? 'failed' : 'off', reason: loaded.reason };
    const model = vectorModel(store);
    const isOurs = model?.tag === loaded.embedder.tag;
    return {
      state: this.failure ? 'failed' : 'on',
      ...(this.failure && { reason: this.failure.reason }),
      model: loaded.source.name,
      ...(isOurs && { dimensions: model.dimensions }),
      pending: isOurs ? this.countWaiting() : countEpisodes(store),
    };
  }

  countWaiting(): number {
    return countUnembeddedEpisodes(this.store) + countUnembeddedFacts(this.store);
  }

  private async usable(): Promise<Loaded | NoEmbedder> {
    const source = this.choose();
    if ('reason' in source) return source;
    if (this.loading?.stamp !== source.stamp)
      this.loading = { stamp: source.stamp, loaded: this.load(source) };
    const loaded = await this.loading.loaded;
    const isOvertaken =
      'embedder' in loaded &&
      this.adopted === loaded.embedder.tag &&
      vectorModel(this.store)?.tag !== this.adopted;
    return isOvertaken ? { reason: OVERTAKEN, isFault: true } : loaded;
  }

  private async load(source: EmbedderSource): Promise<Loaded | NoEmbedder> {
    try {
      if (!this.hasExtension) loadVectorExtension(this.store);
      this.hasExtension = true;
      return { source, embedder: await source.load() };
    } catch (error) {
      return { reason: messageOf(error), isFault: true };
    }
  }

  private async adopt({ source: { stamp }, embedder }: Loaded): Promise<VectorModel> {
    const { store } = this;
    const { tag } = embedder;
    const current = vectorModel(store);
    if (current?.tag !== tag || this.hasResized) {
      const chance = await measureChance(embedder);
      store.write(() => adoptModel(store, { tag, stamp, ...chance }));
      this.hasResized = false;
    } else if (current.stamp !== stamp && this.stamped !== stamp) {
      store.write(() => adoptModel(store, { ...current, stamp }));
    }
    [this.adopted, this.stamped] = [tag, stamp];
    const model = vectorModel(store);
    if (model?.tag !== tag) throw new ThreadloreError('MODEL_ERROR', OVERTAKEN);
    return model;
  }
}
