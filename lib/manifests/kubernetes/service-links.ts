import type { Value } from '../container.js';
import type { KubernetesObject } from './objects.js';

/** Stands for the address that the cluster picks. It is reserved for documentation. */
const ANY_ADDRESS = '192.0.2.1';

interface Port {
  readonly name?: string;
  readonly number: string;
  readonly protocol: string;
}

/** The variables that the kubelet adds for the API server, and for each of these Services. */
export function serviceLinks(services: readonly KubernetesObject[]): Map<string, Value> {
  const links = new Map<string, Value>();
  const add = (pairs: [string, string][], origin: string): void => {
    for (const [name, text] of pairs) links.set(name, { text, origin, implicit: true });
  };
  const https = { name: 'https', number: '443', protocol: 'TCP' };
  add(linksOf('kubernetes', ANY_ADDRESS, [https]), 'the cluster');

  for (const { name, body } of services) {
    const spec = body.at('spec');
    const address = spec.at('clusterIP').string || ANY_ADDRESS;
    const ports = spec.at('ports').items.map((port) => ({
      name: port.at('name').string,
      number: port.at('port').string ?? '',
      protocol: port.at('protocol').string ?? 'TCP',
    }));
    const hasAddress = address !== 'None' && spec.at('type').string !== 'ExternalName';
    if (hasAddress && ports.length) add(linksOf(name, address, ports), body.origin);
  }
  return links;
}

function linksOf(service: string, address: string, ports: readonly Port[]): [string, string][] {
  const stem = asVariable(service);
  const host = address.includes(':') ? `[${address}]` : address;
  const urlOf = ({ protocol, number }: Port): string =>
    `${protocol.toLowerCase()}://${host}:${number}`;
  const links: [string, string][] = [
    [`${stem}_SERVICE_HOST`, address],
    [`${stem}_SERVICE_PORT`, ports[0].number],
    [`${stem}_PORT`, urlOf(ports[0])],
  ];
  for (const port of ports) {
    const { name, number, protocol } = port;
    const link = `${stem}_PORT_${number}_${protocol.toUpperCase()}`;
    if (name) links.push([`${stem}_SERVICE_PORT_${asVariable(name)}`, number]);
    links.push([link, urlOf(port)], [`${link}_PROTO`, protocol.toLowerCase()]);
    links.push([`${link}_PORT`, number], [`${link}_ADDR`, address]);
  }
  return links;
}

function asVariable(name: string): string {
  return name.toUpperCase().replaceAll('-', '_');
}
