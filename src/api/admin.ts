import type { WebhookEvent } from './vocabulary.js';

// What the owner sets up at the command line.

export interface TokenSummary {
  id: string;
  user: string;
  /** The first is its default. */
  projects: string[];
  createdAt: string;
  revokedAt?: string;
}

export interface WebhookSummary {
  id: string;
  url: string;
  events: WebhookEvent[];
  project?: string;
  enabled: boolean;
  pending: number;
  failed: number;
  createdAt: string;
}

export interface DeliverySummary {
  id: string;
  webhookId: string;
  event: WebhookEvent;
  status: 'pending' | 'delivered' | 'failed';
  createdAt: string;
  nextAttemptAt?: string;
  attempts: { at: string; status?: number; error?: string }[];
  data: object;
}
