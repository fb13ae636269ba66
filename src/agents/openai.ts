import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import type { AgentEvent } from '../api/events.js';
import type { Memory } from '../api/memory.js';
import { items, object, text, textOfBlocks } from '../clients/json.js';
import { messageOf } from '../errors.js';
import { emitter, type AdapterOptions } from './emitter.js';

interface ModelData {
  readonly instructions?: string;
}
type Filter = (call: { modelData: ModelData; agent: unknown }) => ModelData | Promise<ModelData>;

/** What we use of the SDK's `Runner`. */
interface Runner {
  readonly config: { readonly callModelInputFilter?: Filter };
  on(event: string, listener: (...details: unknown[]) => void): unknown;
  run(agent: unknown, input: unknown, options: object): Promise<unknown>;
}

export interface Remembering<Run> {
  readonly threadId: string;
  /** The runner's own `run`, with memory. */
  readonly run: Run;
  /** Ends the thread, so that it is observed now and not when it has been idle. */
  end(): Promise<void>;
}

type Event = Omit<AgentEvent, 'threadId'>;

/** Notes are in the instructions and not in the history, so the latest stay there for later turns. */
const NOTES_KEPT = 4;
const TOOL_ERROR = /^An error occurred while running the tool/;

/** One runner can serve many threads at once. This tells whose an event is. */
const current = new AsyncLocalStorage<Conversation>();
const attached = new WeakSet<Runner>();

/**
 * One thread on a `Runner` of the OpenAI Agents SDK.
 *
 * @example
 * import { Agent, Runner } from '@openai/agents';
 * import { withMemory } from 'threadlore/agents';
 *
 * const thread = withMemory(await openMemory(), new Runner());
 * const result = await thread.run(new Agent({ name: 'Release' }), 'Why did we drop Redis?');
 * await thread.end();
 */
export function withMemory<Given extends { run: (...call: never[]) => unknown }>(
  memory: Pick<Memory, 'emit'>,
  given: Given,
  options: AdapterOptions & { readonly threadId?: string } = {},
): Remembering<Given['run']> {
  const runner = given as unknown as Runner;
  const { threadId = randomUUID() } = options;
  const send = emitter(memory, options);
  const conversation = new Conversation((event) => send({ ...event, threadId }));
  attach(runner);

  const run = async (
    agent: unknown,
    input: unknown,
    runOptions: Runner['config'] = {},
  ): Promise<unknown> => {
    const own = runOptions.callModelInputFilter ?? runner.config.callModelInputFilter;
    const callModelInputFilter: Filter = async (call) => {
      const modelData = {
        ...call.modelData,
        instructions: await conversation.instruct(call.modelData, call.agent),
      };
      return own ? own({ ...call, modelData }) : modelData;
    };
    const fail = (error: unknown): void =>
      conversation.tell({ type: 'error', content: messageOf(error) });
    conversation.ask(promptsIn(input));
    try {
      const result = await current.run(conversation, () =>
        runner.run(agent, input, {
          ...runOptions,
          callModelInputFilter: Object.assign(callModelInputFilter, own),
        }),
      );
      // A streamed run goes on after this.
      Promise.resolve(object(result).completed).catch(fail);
      return result;
    } catch (error) {
      fail(error);
      throw error;
    } finally {
      await conversation.settled;
    }
  };
  return {
    threadId,
    run,
    end: () => {
      conversation.tell({ type: 'session.end' });
      return conversation.settled;
    },
  };
}

class Conversation {
  settled: Promise<void> = Promise.resolve();
  private index: Promise<string | undefined> | undefined;
  private notes: string[] = [];
  private callingAgent: { name?: string } | undefined;
  private used = { inputTokens: 0, outputTokens: 0 };

  constructor(private readonly send: (event: Event) => Promise<string | undefined>) {}

  ask(prompts: readonly string[]): void {
    this.index ??= this.send({ type: 'session.start' });
    this.used = { inputTokens: 0, outputTokens: 0 };
    for (const content of prompts)
      this.tell({ type: 'message', role: 'user', content, id: randomUUID() });
  }

  tell(event: Event): void {
    this.settled = this.send(event).then((note) => {
      // An agent's start is answered with the index, which is there already.
      if (note && event.type !== 'agent.start')
        this.notes = [...this.notes, note].slice(-NOTES_KEPT);
    });
  }

  async instruct({ instructions }: ModelData, agent: unknown): Promise<string> {
    this.callingAgent = { name: nameOf(agent) };
    this.tell({ type: 'model.start', agent: nameOf(agent) });
    await this.settled;
    return [instructions, await this.index, ...this.notes].filter(Boolean).join('\n\n');
  }

  /** The SDK has no event for a model's answer. Whatever it reports next shows that one has come. */
  hear(context: unknown, event: Event): void {
    if (this.callingAgent && event.type !== 'agent.start') {
      const { inputTokens, outputTokens } = object(object(context).usage);
      const now = {
        inputTokens: Number(inputTokens ?? 0),
        outputTokens: Number(outputTokens ?? 0),
      };
      const usage = {
        inputTokens: now.inputTokens - this.used.inputTokens,
        outputTokens: now.outputTokens - this.used.outputTokens,
      };
      this.tell({ type: 'model.end', agent: this.callingAgent.name, usage });
      [this.used, this.callingAgent] = [now, undefined];
    }
    this.tell(event);
  }
}

function attach(runner: Runner): void {
  if (attached.has(runner)) return;
  attached.add(runner);
  const on = (name: string, translate: (...details: unknown[]) => Event[]): unknown =>
    runner.on(name, (context, agent, ...details) => {
      for (const event of translate(...details))
        current.getStore()?.hear(context, { ...event, agent: nameOf(agent) });
    });
  const toolEvent = (
    type: Event['type'],
    tool: unknown,
    details: unknown,
    output?: string,
  ): Event[] => {
    const call = object(object(details).toolCall);
    const result = output !== undefined && { output, hasFailed: TOOL_ERROR.test(output) };
    return [
      {
        type,
        id: text(call.callId),
        tool: { name: nameOf(tool) ?? 'tool', input: call.arguments, ...result },
      },
    ];
  };
  on('agent_start', () => [{ type: 'agent.start' }]);
  on('agent_handoff', (next) => [{ type: 'handoff', to: nameOf(next) }]);
  on('agent_tool_start', (tool, details) => toolEvent('tool.start', tool, details));
  on('agent_tool_end', (tool, output, details) =>
    toolEvent('tool.end', tool, details, textOfBlocks(output)),
  );
  on('agent_end', (output) => [
    { type: 'message', role: 'assistant', content: textOfBlocks(output), id: randomUUID() },
    { type: 'agent.end' },
  ]);
}

/** A list of items is the history again, with the new prompts at its end. */
function promptsIn(input: unknown): string[] {
  const history =
    typeof input === 'string' ? [{ role: 'user', content: input }] : items(input).map(object);
  return history
    .slice(history.findLastIndex(({ role }) => role !== 'user') + 1)
    .map(({ content }) => textOfBlocks(content));
}

function nameOf(named: unknown): string | undefined {
  return text(object(named).name);
}
