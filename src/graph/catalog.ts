import type { EntityName } from './names.js';

// Well-known names in software, so that their spellings are one entity and so that they are
// recognised in lower case. Spellings of one name are joined by "|", the usual one first. A name
// that is also an ordinary word ends in "!", and counts only with its capital or in backticks.

const LIBRARIES = `
  TypeScript|TS!, JavaScript|JS!, Python, Go!|Golang, Rust!, Java, Kotlin, Swift!, Ruby!, PHP, C++|cpp,
  C#|csharp, .NET|dotnet, Elixir!, Scala, Dart!, Zig!, Haskell, Node.js|Node!|nodejs, Deno, Bun!, npm, pnpm,
  Yarn!, pip, uv, Poetry!, Pipenv, Conda, Cargo!, Maven, Gradle, Bazel, CMake, Homebrew, React!|ReactJS|React.js,
  React Native, Preact, Vue|Vue.js|VueJS, Svelte, SvelteKit, Angular!, Next.js|NextJS, Nuxt, Remix!, Astro!,
  jQuery, htmx, Redux, Zustand, MobX, Tailwind|Tailwind CSS|TailwindCSS, Bootstrap!, Sass|SCSS, Express!|Express.js,
  Fastify, Hono, NestJS, Koa, Django, Flask!, FastAPI, Rails!|Ruby on Rails, Laravel, Spring Boot, Flutter!,
  Electron!, Tauri, Vite, webpack, esbuild, Rollup!, Babel!, SWC, Turborepo, Nx, Jest!, Vitest, Mocha!, Jasmine!,
  pytest, unittest, JUnit, RSpec, Playwright!, Cypress!, Selenium!, Puppeteer!, Storybook!, ESLint, Prettier!,
  Biome!, Ruff!, Black!, Flake8, Pylint, mypy, Pyright, golangci-lint, Prisma, Drizzle!, TypeORM, Sequelize,
  Knex, Kysely, SQLAlchemy, Alembic, Hibernate!, Mongoose!, Zod, Pydantic, Lodash, Axios, Moment.js|momentjs,
  Day.js|dayjs, date-fns, Luxon, NumPy, pandas!, Polars, SciPy, PyTorch, TensorFlow, scikit-learn|sklearn,
  Matplotlib, Celery!, Sidekiq, BullMQ, Tokio, GraphQL, gRPC, tRPC, Protobuf|Protocol Buffers, Git, Terraform,
  Pulumi, Ansible, Helm!, Docker, Docker Compose|docker-compose, Podman, Vim, Neovim|nvim, Emacs,
  VS Code|VSCode|Visual Studio Code`;

const SERVICES = `
  PostgreSQL|Postgres|pgsql, MySQL, MariaDB, SQLite|sqlite3, MongoDB|Mongo, Redis, Valkey, Memcached,
  DynamoDB, Cassandra!, ClickHouse, DuckDB, CockroachDB, SQL Server|MSSQL, Neo4j, Elasticsearch, OpenSearch,
  Meilisearch, BigQuery, Snowflake!, Kafka|Apache Kafka, RabbitMQ, NATS, SQS|Amazon SQS, S3|Amazon S3,
  AWS|Amazon Web Services, AWS Lambda, GCP|Google Cloud|Google Cloud Platform, Azure!, Cloudflare, Vercel,
  Netlify, Heroku, Fly.io, Firebase, Supabase, Kubernetes|k8s, nginx, Caddy!, GitHub, GitHub Actions, GitLab,
  Bitbucket, Jenkins, CircleCI, Travis CI, Sentry!, Datadog, Grafana, Prometheus, OpenTelemetry|OTel, Stripe!,
  Twilio, SendGrid, Auth0, Okta, Keycloak, Jira, Slack!, OpenAI, Ollama`;

const CONCEPTS = `
  REST!, JWT|JSON Web Token|JWTs, OAuth|OAuth2, CORS, CI|continuous integration, WebSocket|WebSockets, ESM|ES modules,
  CommonJS|CJS, YAML, TOML, TDD|test-driven development, Conventional Commits`;

/** A project has one of each set at a time, so taking one up gives the other up. */
const ALTERNATIVES: Readonly<Record<string, readonly string[]>> = {
  'JavaScript package manager': ['npm', 'pnpm', 'Yarn'],
};

export interface CatalogEntry extends EntityName {
  readonly spellings: readonly string[];
  /** Those of its spellings, in lower case, that are ordinary words too. */
  readonly ordinary: readonly string[];
  readonly alternativeFor?: string;
}

let entries: Map<string, CatalogEntry> | undefined;

export function inCatalog(spelling: string): CatalogEntry | undefined {
  entries ??= new Map([
    ...read(LIBRARIES, 'Library'),
    ...read(SERVICES, 'Service'),
    ...read(CONCEPTS, 'Concept'),
  ]);
  return entries.get(spelling.toLowerCase());
}

function read(names: string, type: EntityName['type']): [string, CatalogEntry][] {
  return names.split(',').flatMap((line) => {
    const marked = line.trim().split('|');
    const spellings = marked.map((spelling) => spelling.replace('!', ''));
    const [name = ''] = spellings;
    const entry = {
      name,
      type,
      spellings,
      ordinary: marked
        .filter((spelling) => spelling.endsWith('!'))
        .map((spelling) => spelling.slice(0, -1).toLowerCase()),
      alternativeFor: Object.keys(ALTERNATIVES).find((choice) =>
        ALTERNATIVES[choice]?.includes(name),
      ),
    };
    return spellings.map((spelling): [string, CatalogEntry] => [spelling.toLowerCase(), entry]);
  });
}
