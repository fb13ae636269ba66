import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { benchAnswers } from './answers.js';
import { ablations, benchRetrieval } from './retrieval.js';
import { scratchRoot } from './scratch.js';
import { locomo, longMemEval, pooled, sweContextBench } from './sets.js';
import { benchSpeed } from './speed.js';

const PARTS = ['retrieval', 'ablation', 'pooled', 'speed'];
const USAGE = `Usage: npm run bench -- --model FOLDER [--locomo FILE] [--longmemeval PATH] [--swe FOLDER]
         [--only ${PARTS.join(',')}] [--sizes 100000,1000000] [--keep FOLDER] [--answers MODEL]

Give a Model2Vec folder and at least one set; docs/benchmarks.md says where they come from.
The pooled run and the speed figures need LongMemEval. --keep saves the stores for the next run.
--answers measures only answer accuracy on LongMemEval, with that model at OPENAI_BASE_URL and OPENAI_API_KEY.`;

const options = Object.fromEntries(
  ['model', 'locomo', 'longmemeval', 'swe', 'only', 'sizes', 'keep', 'answers'].map((name) => [
    name,
    { type: 'string' },
  ]),
);
const { values } = parseArgs({ options });
const parts = values.only?.split(',') ?? (values.answers ? [] : PARTS);
const sets = [
  ['LoCoMo', values.locomo, locomo],
  ['LongMemEval', values.longmemeval, longMemEval],
  ['SWE-ContextBench', values.swe, sweContextBench],
].filter(([, path]) => path);
if (
  !values.model ||
  sets.length === 0 ||
  (values.answers && !(values.longmemeval && process.env.OPENAI_API_KEY)) ||
  parts.some((part) => !PARTS.includes(part))
) {
  console.error(USAGE);
  process.exit(2);
}
const common = {
  model: resolve(values.model),
  root: values.keep ? resolve(values.keep) : scratchRoot(),
};
mkdirSync(common.root, { recursive: true });
// Only the answers are worth paying for.
if (!values.answers) process.env.THREADLORE_LLM = 'none';

async function show(name, histories, variantsOf) {
  console.log(`\n${name}`);
  console.table(await benchRetrieval({ ...common, name, histories, variantsOf }));
}

if (parts.includes('retrieval') || parts.includes('ablation')) {
  for (const [name, path, read] of sets)
    await show(name, read(resolve(path)), parts.includes('ablation') ? ablations : undefined);
}
if (values.longmemeval && parts.includes('pooled'))
  await show('LongMemEval-pooled', pooled(longMemEval(values.longmemeval)));
if (values.longmemeval && parts.includes('speed')) {
  console.log('\nSpeed');
  const sizes = (values.sizes ?? '100000,1000000').split(',').map(Number);
  await benchSpeed({ ...common, sizes, histories: [...longMemEval(values.longmemeval)] });
}
if (values.answers)
  console.table(
    await benchAnswers({
      ...common,
      answerer: values.answers,
      histories: longMemEval(values.longmemeval),
    }),
  );
