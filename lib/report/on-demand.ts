import { onDemand } from '../on-demand.js';

/** Reports, which a good start does not load. */
export const report = onDemand<typeof import('./index.js')>(() => require('./index.js'));
