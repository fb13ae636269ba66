import { stretchIdOf, threadIdOf } from '../archive/addresses.js';
import { documentsAt, pieceIdsOf } from '../archive/documents.js';
import { episodeIdsSaidBetween, episodeIdsWithMetadata } from '../archive/episodes.js';
import { entitiesById, filesAt } from '../graph/entities.js';
import { evidenceOf } from '../graph/evidence.js';
import { entityIdsOf, type Fact } from '../graph/facts.js';
import { episodesMentioning } from '../graph/mentions.js';
import { fileNamed, relationName } from '../graph/names.js';
import type { Store } from '../store/store.js';

export interface FilterRequest {
  readonly entityTypes?: readonly string[];
  readonly edgeTypes?: readonly string[];
  readonly minFactRating?: number;
  readonly after?: number;
  readonly before?: number;
  readonly threadId?: number;
  readonly exceptThreadIds?: readonly number[];
  readonly file?: string;
  readonly metadata?: Readonly<Record<string, unknown>>;
  readonly includeInvalid?: boolean;
}

/** `searchFilters`, as tests on rows. A filter that means nothing for a kind of row passes it. */
export class Filters {
  private readonly fileIds: readonly number[] | undefined;
  private readonly inPeriod: ReadonlySet<number> | undefined;
  private readonly withFile: ReadonlySet<number> | undefined;
  private readonly withMetadata: ReadonlySet<number> | undefined;

  constructor(
    private readonly store: Store,
    readonly request: FilterRequest,
    projectIds: readonly number[],
  ) {
    const { after, before, file, metadata } = request;
    if (after !== undefined || before !== undefined) {
      this.inPeriod = new Set(
        episodeIdsSaidBetween(
          store,
          after ?? Number.MIN_SAFE_INTEGER,
          before ?? Number.MAX_SAFE_INTEGER,
        ),
      );
    }
    this.fileIds = file === undefined ? undefined : filesAt(store, file).map(({ id }) => id);
    const pieceIds = (
      file === undefined ? [] : documentsAt(store, projectIds, fileNamed(file).name)
    ).flatMap(({ threadId }) => [...pieceIdsOf(store, threadId).values()]);
    this.withFile =
      this.fileIds &&
      new Set([...episodesMentioning(store, this.fileIds, projectIds), ...pieceIds]);
    if (metadata && Object.keys(metadata).length > 0)
      this.withMetadata = new Set(episodeIdsWithMetadata(store, metadata));
  }

  get limitsEpisodes(): boolean {
    return (
      this.request.threadId !== undefined ||
      [this.inPeriod, this.withFile, this.withMetadata].some(Boolean)
    );
  }

  get limitsFacts(): boolean {
    const { entityTypes, edgeTypes, minFactRating } = this.request;
    return (
      this.limitsEpisodes || Boolean(entityTypes?.length || edgeTypes?.length || minFactRating)
    );
  }

  /** The stretches that hold what the filters allow, if they name episodes one by one. */
  get stretchIds(): Set<number> | undefined {
    const named = this.withFile ?? this.withMetadata ?? this.inPeriod;
    return named && new Set([...named].filter((id) => this.allowsEpisode(id)).map(stretchIdOf));
  }

  allowsEpisode(id: number): boolean {
    if (this.request.exceptThreadIds?.includes(threadIdOf(id))) return false;
    return (
      this.isFromSource(id) && (this.inPeriod?.has(id) ?? true) && (this.withFile?.has(id) ?? true)
    );
  }

  allowsEntityType(type: string): boolean {
    const { entityTypes = [] } = this.request;
    return (
      entityTypes.length === 0 ||
      entityTypes.some((wanted) => wanted.toLowerCase() === type.toLowerCase())
    );
  }

  allowsFact(fact: Fact): boolean {
    const {
      entityTypes = [],
      edgeTypes = [],
      minFactRating = 0,
      after = -Infinity,
      before = Infinity,
      threadId,
    } = this.request;
    if (fact.rating < minFactRating || fact.validAt < after || fact.validAt >= before) return false;
    if (
      edgeTypes.length > 0 &&
      !edgeTypes
        .map(relationName)
        .some((type) => type === fact.relation || type === fact.kind.toUpperCase())
    )
      return false;
    if (this.fileIds && !entityIdsOf(this.store, fact.id).some((id) => this.fileIds?.includes(id)))
      return false;
    // In Zep a preference is an entity; here it is a kind of fact.
    if (entityTypes.length > 0 && !this.allowsEntityType(fact.kind)) {
      if (
        !entitiesById(this.store, entityIdsOf(this.store, fact.id)).some(({ type }) =>
          this.allowsEntityType(type),
        )
      )
        return false;
    }
    return (
      (threadId === undefined && !this.withMetadata) ||
      evidenceOf(this.store, fact.id).some((id) => this.isFromSource(id))
    );
  }

  private isFromSource(episodeId: number): boolean {
    const { threadId } = this.request;
    return (
      (threadId === undefined || threadIdOf(episodeId) === threadId) &&
      (this.withMetadata?.has(episodeId) ?? true)
    );
  }
}
