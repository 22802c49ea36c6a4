// What only a message needs, which a start that has nothing to say never loads.
export { issuesOf } from '../binding/diagnose/issues.js';
export { maskCredentials } from '../secrets/hide/credentials.js';
export { explainConfig } from './explain.js';
export { escapeControls, widthOf } from './text.js';
