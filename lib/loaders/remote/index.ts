export { consulLoader } from './consul/loader.js';
export { etcdLoader } from './etcd/loader.js';
export { ssmLoader } from './ssm/loader.js';
