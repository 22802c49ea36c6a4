// Real etcd servers on loopback, for the tests and for the fault trial.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { freePort } from './free-port.mjs';

/** `undefined` if etcd is not installed. */
export const etcdVersion = /Version: (\S+)/.exec(spawnSync('etcd', ['--version']).stdout)?.[1];

export const base64 = (text) => Buffer.from(text).toString('base64');

class Member {
  #process;

  constructor({ url, dataDir, args, tls }) {
    Object.assign(this, { url, dataDir, args, tls });
  }

  start() {
    const options = { stdio: ['ignore', 'ignore', 'pipe'], env: { PATH: process.env.PATH } };
    const child = (this.#process = spawn('etcd', this.args, options));
    let log = '';
    return new Promise((resolve, reject) => {
      child.on('error', reject).on('exit', () => reject(new Error(`etcd ended:\n${log}`)));
      child.stderr.on('data', (chunk) => {
        log = log.slice(-4000) + chunk;
        if (/serving (insecure )?client (requests|traffic)/.test(log)) resolve();
      });
    });
  }

  get isUp() {
    return this.#process?.exitCode === null && this.#process.signalCode === null;
  }

  async kill() {
    if (!this.isUp) return;
    this.#process.kill('SIGKILL');
    await once(this.#process, 'exit');
  }

  wipe() {
    rmSync(this.dataDir, { recursive: true, force: true });
  }

  async call(method, body = {}, { token, timeout = 30_000 } = {}) {
    const request = (this.tls ? https : http).request(`${this.url}/v3/${method}`, {
      method: 'POST',
      agent: false,
      timeout,
      headers: token ? { authorization: token } : {},
      ...this.tls,
    });
    request.on('timeout', () => request.destroy(new Error(`${method} timed out`)));
    const [reply] = await once(request.end(JSON.stringify(body)), 'response');
    const result = await json(reply);
    if (reply.statusCode !== 200) throw new Error(`${method}: ${result.message}`);
    return result;
  }

  /** One transaction, in which `null` deletes. Gives its revision. */
  async write(values, options) {
    const success = Object.entries(values).map(([key, value]) =>
      value === null
        ? { request_delete_range: { key: base64(key) } }
        : { request_put: { key: base64(key), value: base64(value) } },
    );
    return (await this.call('kv/txn', { success }, options)).header.revision;
  }

  compact(revision) {
    return this.call('kv/compaction', { revision, physical: true });
  }

  async isLeader() {
    const { header, leader } = await this.call('maintenance/status');
    return header.member_id === leader;
  }
}

/** The same settings as a config file, for which etcd has other defaults than for flags. */
function asConfigFile(args, path) {
  writeFileSync(path, args.map((flag) => flag.slice(2).replace('=', ': ')).join('\n'));
  return [`--config-file=${path}`];
}

/**
 * @param {{ size?: number, flags?: string[], tls?: object, fromFile?: boolean }} options
 * `tls` is the client's side
 */
export async function startCluster({ size = 1, flags = [], tls, fromFile } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'classconf-etcd-'));
  const places = [];
  for (let at = 0; at < size; at++) {
    places.push({
      name: `member-${at}`,
      url: `${tls ? 'https' : 'http'}://127.0.0.1:${await freePort()}`,
      peer: `http://127.0.0.1:${await freePort()}`,
    });
  }
  const members = places.map(({ name, url, peer }) => {
    const dataDir = join(folder, name);
    const args = [
      `--name=${name}`,
      `--data-dir=${dataDir}`,
      `--listen-client-urls=${url}`,
      `--advertise-client-urls=${url}`,
      `--listen-peer-urls=${peer}`,
      `--initial-advertise-peer-urls=${peer}`,
      `--initial-cluster=${places.map((place) => `${place.name}=${place.peer}`)}`,
      ...flags,
    ];
    return new Member({
      url,
      dataDir,
      args: fromFile ? asConfigFile(args, `${dataDir}.yml`) : args,
      tls,
    });
  });
  const stop = async () => {
    await Promise.all(members.map((member) => member.kill()));
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    await Promise.all(members.map((member) => member.start()));
  } catch (error) {
    await stop();
    throw error;
  }
  return { members, endpoints: members.map(({ url }) => url), stop };
}
