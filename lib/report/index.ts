// What only a message needs, which a start that has nothing to say never loads.
export { issuesOf } from '../binding/diagnose/issues.js';
export { knownSecrets } from '../secrets/decide/reports.js';
export { maskCredentials } from '../secrets/hide/credentials.js';
export { scrubber } from '../secrets/hide/scrub.js';
export { explainConfig } from './explain.js';
export { escapeControls, widthOf } from './text.js';
