export { consulLoader } from './consul/loader.js';
export { etcdLoader } from './etcd/loader.js';
export { secretsManagerLoader } from './secrets-manager/loader.js';
export { ssmLoader } from './ssm/loader.js';
export { vaultLoader } from './vault/loader.js';
