import type { ModelJobKind } from '../../store/jobs.js';
import { condense } from './condense.js';
import { distillEnded } from './distill.js';
import { findPatterns } from './find-patterns.js';
import { resolve } from './resolve.js';
import { situate } from './situate.js';
import { studyData, studyThread } from './study.js';
import { summarise } from './summarise.js';
import type { Task } from './task.js';

export const TASKS: Readonly<Record<ModelJobKind, Task>> = {
  study: studyThread,
  'study-data': studyData,
  situate,
  distill: distillEnded,
  condense,
  resolve,
  summarise,
  'find-patterns': findPatterns,
};
