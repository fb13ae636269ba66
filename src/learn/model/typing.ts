import { check } from '../../api/check.js';
import { ontology, type EdgeType, type EntityType, type Ontology } from '../../api/ontology.js';
import type { Settings } from '../../config/definitions.js';
import { messageOf, ThreadloreError } from '../../errors.js';
import { relationName, type EntityName } from '../../graph/names.js';
import { ontologyOf, typesOf, type Types } from '../../graph/ontology.js';
import type { Store } from '../../store/store.js';
import { oneLine } from '../../text/clip.js';
import { describeLeaf, isBlank, leavesOf, type Leaf, type Value } from './fields.js';
import { LEAST_SHARE, type Source } from './support.js';

type Given = readonly { name: string; value: string }[];

/** The built-in types, those of the `ontology` setting, and a project's own. */
export function configuredTypes(settings: Settings, own: Ontology): Types {
  try {
    return typesOf([check(ontology, settings.ontology), own]);
  } catch (error) {
    return blameSetting(error);
  }
}

function blameSetting(error: unknown): never {
  const cause = messageOf(error).replace(' Correct that and call again.', '');
  throw new ThreadloreError(
    'CONFIG_ERROR',
    `The ontology setting cannot be used: ${cause} Correct it in config.json.`,
  );
}

/** A project's types, as what a model is told and what its answers are held to. */
export class Typing {
  private constructor(
    readonly types: Types,
    private readonly attributes: ReadonlyMap<EntityType, readonly Leaf[]>,
  ) {}

  static async of(store: Store, settings: Settings, projectId: number): Promise<Typing> {
    const types = configuredTypes(settings, ontologyOf(store, projectId));
    const attributes = new Map<EntityType, Leaf[]>();
    for (const type of [...types.entities, ...types.edges])
      attributes.set(type, await leavesOf(type.attributes ?? []).catch(blameSetting));
    return new Typing(types, attributes);
  }

  describe(): string {
    const describe = (type: EdgeType): string => {
      const details = [
        type.description,
        type.sourceTargets
          ?.map(({ source = 'any', target = 'any' }) => `${source} to ${target}`)
          .join(' or '),
        this.attributes
          .get(type)
          ?.map((leaf) => `attribute ${describeLeaf(leaf)}`)
          .join('; '),
      ].filter(Boolean);
      return details.length > 0 ? `${type.name} (${oneLine(details.join('; '))})` : type.name;
    };
    const { entities, edges, excluded } = this.types;
    return [
      `Entity types: ${entities.map(describe).join(', ')}`,
      `Edge types: ${edges.map(describe).join(', ')}`,
      ...(excluded.size > 0
        ? [`Leave out anything of these types: ${[...excluded].join(', ')}`]
        : []),
    ].join('\n');
  }

  excludes(name: string): boolean {
    return [...this.types.excluded].some((excluded) => isNamed({ name: excluded }, name));
  }

  entityType(name: string): EntityType | undefined {
    return this.types.entities.find((type) => isNamed(type, name));
  }

  /** Null if there is such a type, but not between these ends. */
  edgeType(name: string, source: EntityName, target: EntityName): EdgeType | null | undefined {
    const type = this.types.edges.find((known) => isNamed(known, name));
    const fits = (wanted: string | undefined, { type: found }: EntityName): boolean =>
      wanted === undefined || wanted === 'Entity' || isNamed({ name: wanted }, found);
    const pairs = type?.sourceTargets ?? [];
    return pairs.length === 0 ||
      pairs.some((pair) => fits(pair.source, source) && fits(pair.target, target))
      ? type
      : null;
  }

  /** Those that the type has, that fit their own type, and that the messages bear out. */
  attributesOf(
    type: EntityType | null | undefined,
    given: Given,
    source: Source,
  ): Record<string, Value> | undefined {
    const leaves = (type && this.attributes.get(type)) ?? [];
    if (leaves.length === 0) return undefined;
    return Object.fromEntries(
      leaves.flatMap((leaf) => {
        const text = given.findLast(({ name }) => isNamed(leaf, name))?.value ?? '';
        const value = isBlank(text) ? undefined : leaf.read(text);
        const isInferred = ['boolean', 'date', 'dateTime', 'regex', 'phone'].includes(leaf.type);
        const isSaid = (): boolean =>
          [text, value?.toLocaleString('en-US') ?? ''].some((form) =>
            source.supports(form, LEAST_SHARE.summary),
          );
        return value !== undefined && (isInferred || isSaid()) ? [[leaf.name, value]] : [];
      }),
    );
  }
}

function isNamed(type: { name: string }, name: string): boolean {
  return relationName(type.name).replaceAll('_', '') === relationName(name).replaceAll('_', '');
}
