import type { Command } from '@commander-js/extra-typings';
import type { DeliverySummary, WebhookSummary } from '../../api/admin.js';
import { WEBHOOK_EVENTS } from '../../api/vocabulary.js';
import { ourCommand } from '../../config/command.js';
import { minute, plural, shortId, table } from '../format.js';
import { collect, example, jsonOption, toNumber } from '../options.js';
import { print, warn, withAdmin } from '../output.js';

export function addWebhooks(program: Command): void {
  const webhooks = program
    .command('webhooks')
    .description('list and set up the URLs that are told of events')
    .addOption(jsonOption)
    .addHelpText(
      'after',
      example('webhooks', 'webhooks add https://example.com/hook', 'webhooks log'),
    )
    .action(async ({ json }) =>
      print(await withAdmin((admin) => admin.listWebhooks()), json, renderWebhooks),
    );
  const json = (): boolean | undefined => webhooks.opts().json;
  const about = (name: string, description: string): Command<[string]> =>
    webhooks
      .command(name)
      .description(description)
      .argument('<id>', 'its first eight characters or more')
      .addHelpText('after', example(`webhooks ${name} 3fa85f64`));

  webhooks
    .command('add')
    .description('add one, and print its signing secret')
    .argument('<url>', 'where to post')
    .option(
      '--event <event>',
      `${WEBHOOK_EVENTS.join(', ')}; can be repeated (default: all)`,
      collect,
    )
    .option('-p, --project <project>', 'only the events of this one (default: all)')
    .addHelpText(
      'after',
      example('webhooks add https://example.com/hook --event ingest.batch.completed'),
    )
    .action(async (url, { event, project }) => {
      const added = await withAdmin((admin) => admin.addWebhook({ url, events: event, project }));
      print(added, json(), ({ secret }) => secret);
      warn(`Webhook ${shortId(added.id)} signs with that secret. It is not shown again.`);
    });
  webhooks
    .command('log')
    .description('show the latest deliveries')
    .argument('[id]', 'only those of this webhook')
    .option('--limit <count>', 'default: 50', toNumber)
    .addHelpText('after', example('webhooks log 3fa85f64'))
    .action(async (id, { limit }) =>
      print(await withAdmin((admin) => admin.listDeliveries({ id, limit })), json(), renderLog),
    );
  about('replay', "send a delivery again, or all of a webhook's that failed").action(async (id) =>
    print(
      await withAdmin((admin) => admin.replayDeliveries(id)),
      json(),
      ({ replayed }) =>
        `Replayed ${plural(replayed, 'delivery', 'deliveries')}. "${ourCommand('webhooks log')}" shows how that went.`,
    ),
  );
  for (const [name, description] of [
    ['disable', 'stop sending; what happens meanwhile is not kept'],
    ['enable', 'send again'],
  ] as const)
    about(name, description).action(async (id) =>
      print(
        await withAdmin((admin) => admin.switchWebhook(id, name === 'enable')),
        json(),
        (webhook) => renderWebhooks({ webhooks: [webhook] }),
      ),
    );
  about('remove', 'delete one, with its log').action(async (id) =>
    print(
      await withAdmin((admin) => admin.removeWebhook(id)),
      json(),
      (removed) => `Removed ${shortId(removed.id)}.`,
    ),
  );
}

function renderWebhooks({ webhooks }: { webhooks: WebhookSummary[] }): string {
  if (webhooks.length === 0) return `No webhooks. "${ourCommand('webhooks add URL')}" makes one.`;
  const rows = webhooks.map(({ id, enabled, pending, failed, project = 'all', url, events }) => [
    shortId(id),
    enabled ? 'on' : 'disabled',
    `${pending}`,
    `${failed}`,
    project,
    url,
    events.length === WEBHOOK_EVENTS.length ? 'all' : events.join(', '),
  ]);
  return table([['ID', 'STATE', 'PENDING', 'FAILED', 'PROJECT', 'URL', 'EVENTS'], ...rows]);
}

function renderLog({ deliveries }: { deliveries: DeliverySummary[] }): string {
  if (deliveries.length === 0) return 'No deliveries yet.';
  const rows = deliveries.map(({ id, webhookId, createdAt, event, status, attempts }) => [
    shortId(id),
    shortId(webhookId),
    minute(createdAt),
    event,
    status,
    `${attempts.length}`,
    attempts.at(-1)?.error ?? '',
  ]);
  return table([['ID', 'WEBHOOK', 'TIME', 'EVENT', 'STATUS', 'TRIES', 'LAST ERROR'], ...rows]);
}
