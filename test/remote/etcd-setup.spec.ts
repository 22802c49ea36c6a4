import { expect, it } from '@jest/globals';
import { etcdLoader } from 'classconf/remote';
import { makeCertificates } from './support/certificates.js';
import { etcdVersion } from './support/etcd-cluster.mjs';
import { describeWithEtcd, enableLogins, LOGIN, startEtcd } from './support/etcd.js';
import { open, refusal, Shop } from './support/shop.js';

const loader = (options?: object) => etcdLoader({ prefix: 'shop', retries: 0, ...options });

/** A member that demands client certificates, and has the certificate `name` itself. */
async function startWithTls(name: string) {
  const pki = makeCertificates();
  const flags = [
    `--cert-file=${pki.path(`${name}.pem`)}`,
    `--key-file=${pki.path(`${name}.key`)}`,
    `--trusted-ca-file=${pki.path('ca.pem')}`,
    '--client-cert-auth',
    '--bcrypt-cost=4',
  ];
  return { pki, ...(await startEtcd({ flags, tls: pki.client })) };
}

describeWithEtcd("etcd: the server's setup", () => {
  it("does not read as the user in the gateway's own certificate", async () => {
    const { etcd, endpoints, pki } = await startWithTls('root');
    await enableLogins(etcd);
    const { message } = await refusal(loader({ endpoints, tls: pki.client }));
    expect(message).toContain('requires a login');
  });

  it('names a server certificate without clientAuth', async () => {
    const { endpoints, pki } = await startWithTls('serving');
    const { message } = await refusal(loader({ endpoints, tls: pki.client, retries: 1 }));
    expect(message).toContain('has a certificate without clientAuth');
  });

  it('names a gateway that a config file leaves off', async () => {
    // Later releases have it on unless the file says otherwise.
    const flags = etcdVersion.startsWith('3.4.') ? [] : ['--enable-grpc-gateway=false'];
    const { endpoints } = await startEtcd({ fromFile: true, flags });
    const { message, hint } = await refusal(loader({ endpoints }));
    expect(message).toContain(`is etcd ${etcdVersion} with its JSON gateway switched off`);
    expect(hint).toContain('enable-grpc-gateway: true');
  });

  it("takes etcdctl's variables, but only without the endpoints option", async () => {
    const { etcd, endpoints, pki } = await startWithTls('server');
    await etcd.write({ 'shop/port': '80' });
    await enableLogins(etcd);
    const env = {
      ETCDCTL_ENDPOINTS: new URL(etcd.url).host,
      ETCDCTL_CACERT: pki.path('ca.pem'),
      ETCDCTL_CERT: pki.path('client.pem'),
      ETCDCTL_KEY: pki.path('client.key'),
      ETCDCTL_USER: `app:${LOGIN.password}`,
    };
    const apart = { ...env, ETCDCTL_USER: 'app', ETCDCTL_PASSWORD: LOGIN.password };
    expect((await open(Shop, loader(), { env })).config.port).toBe(80);
    expect((await open(Shop, loader(), { env: apart })).config.port).toBe(80);
    const own = await refusal(loader({ endpoints, tls: pki.client }), { env });
    expect(own.message).toContain('requires a login');
    const discovering = await refusal(loader(), {
      env: { ...env, ETCDCTL_DISCOVERY_SRV: 'a.test' },
    });
    expect(discovering.message).toContain('ETCDCTL_DISCOVERY_SRV is set, but is not supported');
  });
});
