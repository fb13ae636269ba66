import type { EdgeType, EntityType, Ontology } from '../api/ontology.js';
import type { Store } from '../store/store.js';

/** Each with what a model must be told, where the name does not say it. */
const BUILT_IN_TYPES = {
  entities: {
    User: 'the person speaking',
    Assistant: '',
    Person: '',
    Organization: '',
    Location: '',
    Event: '',
    Document: '',
    Preference: 'a liking or choice of the user',
    Procedure: 'steps to follow',
    Topic: '',
    Object: 'a physical thing',
    Project: 'this project',
    File: '',
    Library: 'also a language or tool',
    Service: 'also a database or API',
    Concept: 'if nothing else fits',
  },
  edges: {
    LOCATED_AT: '',
    OCCURRED_AT: '',
    USES: '',
    DEPENDS_ON: '',
    DECIDED: '',
    REQUIRES: '',
    PREFERS: '',
    WARNS_OF: '',
    WORKS_AT: '',
    WORKS_AS: '',
    RESPONSIBLE_FOR: '',
  },
} as const;

/** The types that a model sorts a project's entities and facts into. */
export interface Types {
  readonly entities: readonly EntityType[];
  readonly edges: readonly EdgeType[];
  /** In lower case. */
  readonly excluded: ReadonlySet<string>;
}

/** The built-in types, then each ontology over those before it. */
export function typesOf(ontologies: readonly Ontology[]): Types {
  const excluded = new Set(
    ontologies
      .flatMap((each) => [...(each.excludedEntityTypes ?? []), ...(each.excludedEdgeTypes ?? [])])
      .map((name) => name.toLowerCase()),
  );
  const joined = <Type extends EntityType>(
    builtIn: Record<string, string>,
    own: readonly Type[],
  ): (Type | EntityType)[] => {
    const all = [
      ...Object.entries(builtIn).map(([name, description]) => ({ name, description })),
      ...own,
    ];
    const byName = new Map(all.map((type) => [type.name.toLowerCase(), type]));
    return [...byName].flatMap(([name, type]) => (excluded.has(name) ? [] : type));
  };
  return {
    entities: joined(
      BUILT_IN_TYPES.entities,
      ontologies.flatMap(({ entityTypes = [] }) => entityTypes),
    ),
    edges: joined(
      BUILT_IN_TYPES.edges,
      ontologies.flatMap(({ edgeTypes = [] }) => edgeTypes),
    ),
    excluded,
  };
}

export function ontologyOf(store: Store, projectId: number): Ontology {
  return JSON.parse(
    store.value<string>('SELECT types FROM ontologies WHERE project_id = ?', projectId) ?? '{}',
  ) as Ontology;
}

export function saveOntology(store: Store, projectId: number, ontology: Ontology): void {
  store.run('REPLACE INTO ontologies VALUES (?, ?)', projectId, JSON.stringify(ontology));
}

/** Where both have a type of one name, the project's own stays. */
export function addToOntology(store: Store, projectId: number, added: Ontology): void {
  const own = ontologyOf(store, projectId);
  const joined = <Type extends EntityType>(
    more: readonly Type[] = [],
    kept: readonly Type[] = [],
  ): Type[] => [
    ...more.filter(
      ({ name }) => !kept.some((type) => type.name.toLowerCase() === name.toLowerCase()),
    ),
    ...kept,
  ];
  saveOntology(store, projectId, {
    ...added,
    ...own,
    ...(added.entityTypes && { entityTypes: joined(added.entityTypes, own.entityTypes) }),
    ...(added.edgeTypes && { edgeTypes: joined(added.edgeTypes, own.edgeTypes) }),
  });
}
