import type { EntityName } from './names.js';

// Well-known names in software, so that their spellings are one entity, they are recognised in
// lower case, and "which database?" finds the one that the project has. Spellings are joined by
// "|", the usual one first. A name that is also an ordinary word ends in "!", and counts only with
// its capital, in backticks, or after a verb such as "use".

/** Each is a type, what its members are called, and the members. */
const GROUPS: readonly (readonly [EntityName['type'], string, string])[] = [
  [
    'Library',
    'language',
    'TypeScript|TS!, JavaScript|JS!, Python, Go!|Golang, Rust!, Java, Kotlin, Swift!, Ruby!, PHP',
  ],
  ['Library', 'language', 'C++|cpp, C#|csharp, Elixir!, Scala, Dart!, Zig!, Haskell'],
  ['Library', 'runtime', 'Node.js|Node!|nodejs, Deno, Bun!, .NET|dotnet'],
  [
    'Library',
    'package manager',
    'npm, pnpm, Yarn!, pip, uv, Poetry!, Pipenv, Conda, Cargo!, Homebrew',
  ],
  [
    'Library',
    'build tool|build system|bundler',
    'Maven, Gradle, Bazel, CMake, Vite, webpack, esbuild, Rollup!, Babel!, SWC, Turborepo, Nx',
  ],
  [
    'Library',
    'framework',
    'React!|ReactJS|React.js, React Native, Preact, Vue|Vue.js|VueJS, Svelte, SvelteKit, Angular!',
  ],
  [
    'Library',
    'framework',
    'Next.js|NextJS, Nuxt, Remix!, Astro!, Express!|Express.js, Fastify, Hono, NestJS, Koa, Django',
  ],
  [
    'Library',
    'framework',
    'Flask!, FastAPI, Rails!|Ruby on Rails, Laravel, Spring Boot, Flutter!, Electron!, Tauri',
  ],
  ['Library', 'state management|state library', 'Redux, Zustand, MobX'],
  ['Library', 'styling|css framework', 'Tailwind|Tailwind CSS|TailwindCSS, Bootstrap!, Sass|SCSS'],
  [
    'Library',
    'test runner|test framework|test library',
    'Jest!, Vitest, Mocha!, Jasmine!, pytest, unittest, JUnit, RSpec, Playwright!, Cypress!, Selenium!',
  ],
  [
    'Library',
    'linter|formatter',
    'ESLint, Prettier!, Biome!, Ruff!, Black!, Flake8, Pylint, golangci-lint',
  ],
  [
    'Library',
    'orm',
    'Prisma, Drizzle!, TypeORM, Sequelize, Knex, Kysely, SQLAlchemy, Hibernate!, Mongoose!',
  ],
  ['Library', 'date library', 'Moment.js|momentjs, Day.js|dayjs, date-fns, Luxon'],
  ['Library', 'queue', 'Celery!, Sidekiq, BullMQ'],
  [
    'Library',
    'editor|ide',
    'Vim, Neovim|nvim, Emacs, Zed!, IntelliJ, VS Code|VSCode|Visual Studio Code',
  ],
  [
    'Library',
    '',
    'jQuery, htmx, Puppeteer!, Storybook!, mypy, Pyright, Alembic, Zod, Pydantic, Lodash, Axios, NumPy',
  ],
  [
    'Library',
    '',
    'pandas!, Polars, SciPy, PyTorch, TensorFlow, scikit-learn|sklearn, Matplotlib, Tokio, GraphQL',
  ],
  [
    'Library',
    '',
    'gRPC, tRPC, Protobuf|Protocol Buffers, Git, Terraform, Pulumi, Ansible, Helm!, Docker, Podman',
  ],
  [
    'Library',
    '',
    'Docker Compose|docker-compose, Postman!, Linux, Ubuntu, Debian, NixOS, macOS, Windows!',
  ],
  [
    'Service',
    'database|db',
    'PostgreSQL|Postgres|pgsql, MySQL, MariaDB, SQLite|sqlite3, MongoDB|Mongo, DynamoDB, Cassandra!',
  ],
  [
    'Service',
    'database|db',
    'ClickHouse, DuckDB, CockroachDB, SQL Server|MSSQL, Neo4j, BigQuery, Snowflake!',
  ],
  ['Service', 'cache', 'Redis, Valkey, Memcached'],
  ['Service', 'search engine', 'Elasticsearch, OpenSearch, Meilisearch'],
  ['Service', 'queue|broker', 'Kafka|Apache Kafka, RabbitMQ, NATS, SQS|Amazon SQS'],
  [
    'Service',
    'cloud|hosting',
    'AWS|Amazon Web Services, GCP|Google Cloud|Google Cloud Platform, Azure!, Cloudflare, Vercel',
  ],
  ['Service', 'cloud|hosting', 'Netlify, Heroku, Fly.io, Firebase, Supabase'],
  ['Service', 'ci', 'GitHub Actions, Jenkins, CircleCI, Travis CI'],
  ['Service', 'monitoring', 'Sentry!, Datadog, Grafana, Prometheus, OpenTelemetry|OTel'],
  [
    'Service',
    '',
    'S3|Amazon S3, AWS Lambda, Kubernetes|k8s, nginx, Caddy!, GitHub, GitLab, Bitbucket, Stripe!',
  ],
  ['Service', '', 'Twilio, SendGrid, Auth0, Okta, Keycloak, Jira, Slack!, OpenAI, Ollama'],
  [
    'Concept',
    '',
    'REST!, JWT|JSON Web Token|JWTs, OAuth|OAuth2, CORS, CI|continuous integration, YAML, TOML',
  ],
  [
    'Concept',
    '',
    'WebSocket|WebSockets, ESM|ES modules, CommonJS|CJS, TDD|test-driven development',
  ],
];

/** A project has one of each set at a time, so taking one up gives the other up. */
const ALTERNATIVES: Readonly<Record<string, readonly string[]>> = {
  'JavaScript package manager': ['npm', 'pnpm', 'Yarn'],
};

export interface CatalogEntry extends EntityName {
  readonly spellings: readonly string[];
  /** Those of its spellings, in lower case, that are ordinary words too. */
  readonly ordinary: readonly string[];
  /** What it is an example of, such as "database". */
  readonly categories: readonly string[];
  readonly alternativeFor?: string;
}

const entries = (): CatalogEntry[] =>
  GROUPS.flatMap(([type, categories, members]) =>
    members.split(', ').map((member) => {
      const marked = member.split('|');
      const spellings = marked.map((spelling) => spelling.replace('!', ''));
      const [name = ''] = spellings;
      return {
        name,
        type,
        spellings,
        ordinary: marked
          .filter((spelling) => spelling.endsWith('!'))
          .map((spelling) => spelling.slice(0, -1).toLowerCase()),
        categories: categories.split('|').filter(Boolean),
        alternativeFor: Object.keys(ALTERNATIVES).find((choice) =>
          ALTERNATIVES[choice]?.includes(name),
        ),
      };
    }),
  );

// Made on first use, since the start of a session seldom needs it.
let all: readonly CatalogEntry[] | undefined;
let bySpelling: Map<string, CatalogEntry> | undefined;

export function catalog(): readonly CatalogEntry[] {
  return (all ??= entries());
}

export function inCatalog(spelling: string): CatalogEntry | undefined {
  bySpelling ??= new Map(
    catalog().flatMap((entry) => entry.spellings.map((each) => [each.toLowerCase(), entry])),
  );
  return bySpelling.get(spelling.toLowerCase());
}
